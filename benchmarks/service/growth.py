"""Submit, status and list with 100,000 stored jobs, over the same with 1,000.

Two servers run side by side and are asked in turn. Each stored job has a result of its own.
"""

import random
import uuid
from datetime import timedelta
from functools import partial

from sqlalchemy import insert, select

from benchmarks.service.stacks import DATABASES, served
from benchmarks.service.wire import medians, new_roller
from tribohub_services.database import opened, sqlite_url
from tribohub_services.tables import computations, jobs, results

FEW, MANY = 1000, 100_000
RARE = 20
"""So many jobs in either store have failed, and belong to another owner, process and part."""


def fill(server, count):
    """Copies of one real job, a minute apart. Returns their ids, the newest first."""
    server.wire.round_trip()
    file = server.folder / "data/tribohub.db"
    url = server.settings.get("TRIBOHUB_DATABASE_URL") or sqlite_url(file)
    with opened(url) as engine, engine.begin() as connection:
        tables = (computations, results, jobs)
        work, result, job = (connection.execute(select(t)).one()._asdict() for t in tables)
        del job["number"]
        ids = [str(uuid.uuid4()) for _ in range(count)]
        for start in range(count, 0, -1000):
            rows = [[], [], []]
            for age in reversed(range(start - 1000, start)):
                own, rare = (
                    {"id": ids[age], "cache_key": uuid.uuid4().hex * 2},
                    age % (count // RARE) == 0,
                )
                other = {"process_id": "point-contact"} if rare else {}
                failed = {"status": "failed", "failure": "no-solution"} if rare else {}
                rows[0].append(work | own | other | failed)
                rows[1].append(result | {"computation_id": ids[age]})
                names = dict.fromkeys(
                    ("owner", "part_number", "label"), "rare" if rare else "first"
                )
                links = dict.fromkeys(("id", "computation_id"), ids[age])
                created = {"created": job["created"] - timedelta(minutes=age)}
                rows[2].append(job | names | links | created | other)
            for table, some in zip(tables, rows, strict=True):
                connection.execute(insert(table), some)
        if engine.dialect.name == "postgresql":
            connection.exec_driver_sql("ANALYZE")  # As autovacuum would, within a minute.
    return ids, job["created"]


def requests_to(server, count):
    ids, newest = fill(server, count)
    get = partial(server.wire.send, "GET")
    hour = "/".join(f"{newest - timedelta(minutes=count - m):%Y-%m-%dT%H:%M}" for m in (100, 160))
    queries = ["", "status=successful", "status=failed", "status=running", "owner=rare"]
    queries += ["owner=first", "reference=rare", "label=rare", "processID=point-contact"]
    queries += ["owner=first&status=failed", "processID=point-contact,squeeze-film"]
    return {
        "submit": lambda: server.wire.submit("line-contact", new_roller()),
        "status": lambda: get(f"/jobs/{random.choice(ids)}"),
        **{f"list {query}": partial(get, f"/jobs?{query}") for query in queries},
        "list, an old hour": partial(get, f"/jobs?datetime={hour}"),
        "list, since an old hour": partial(get, f"/jobs?datetime={hour.partition('/')[0]}/.."),
        "list, an old page": partial(get, f"/jobs?after={ids[-500]}"),
        "metrics": partial(get, "/metrics"),
    }


def main():
    for database in DATABASES:
        print(f"{database:44} {FEW:7,} {MANY:8,}  ratio")
        with served(database) as small, served(database) as large:
            few, many = requests_to(small, FEW), requests_to(large, MANY)
            for name in few:
                less, more = medians(20, 8, few[name], many[name])
                print(f"  {name:42} {1e3 * less:4.1f} ms {1e3 * more:5.1f} ms {more / less:6.2f}")


if __name__ == "__main__":
    main()
