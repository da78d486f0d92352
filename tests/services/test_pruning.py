"""`tribohub prune` deletes what is old and over, and nothing else."""

import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from sqlalchemy import func, select

from tests.inputs import DRY, uncached
from tests.servers import tribohub
from tests.services.steps import claim, move_back, submit, succeed
from tribohub_services import jobs, metrics, pruning, results, tables
from tribohub_services.job_search import JobFilter, search
from tribohub_services.outputs import Packed
from tribohub_services.webhooks import receivers
from tribohub_services.webhooks.outbox import Subscription


def count(engine, table):
    with engine.connect() as connection:
        return connection.scalar(select(func.count()).select_from(table))


def test_old_jobs_go_but_not_what_is_young_unfinished_shared_or_still_to_be_told(
    engine, database_url
):
    def prune(*flags):
        return tribohub("prune", "--older-than", *flags, TRIBOHUB_DATABASE_URL=database_url).stdout

    large, hook = uncached(DRY), Subscription({"successUri": "https://plm.example"}, "")
    receivers.allow(engine, "https://plm.example:443")
    submit(engine), succeed(claim(engine), load=1)
    submit(engine, large), claim(engine).succeed(Packed({}, {"field": np.ones(90_000)}), 0.0, 0.0)
    submit(engine, uncached(DRY)), claim(engine).fail(tables.Failure.NO_SOLUTION, "None")
    jobs.dismiss(engine, submit(engine, uncached(DRY)))
    untold, running = submit(engine, subscription=hook), submit(engine, uncached(DRY))
    claim(engine)
    waiting = submit(engine, uncached(DRY))
    for column in (*tables.jobs.c["created", "dismissed"], tables.computations.c.finished):
        move_back(engine, column, days=100)
    young = submit(engine)

    assert prune("101 days").startswith("Deleted 0 jobs")
    foreseen = prune("90d", "--dry-run")
    assert count(engine, tables.jobs) == 8
    for said in (foreseen, prune("90d")):
        assert " 4 jobs " in said
        assert said.endswith(" 1 result.\n")
    left = [job.id for job in search(engine, JobFilter(), 10)]
    assert left == [job.id for job in (young, waiting, running, untold)]
    assert json.loads(results.report(engine, young, ""))["load"] == 1
    assert (count(engine, tables.computations), count(engine, tables.result_parts)) == (3, 0)
    assert submit(engine, DRY).cached
    assert metrics.exposition(engine).count(b'_count{process="conformal-contact"} 2.0') == 1


def test_a_cache_hit_that_races_with_the_pruning_keeps_its_result_or_is_solved_anew(engine):
    cases = [uncached(DRY) for _ in range(250)]
    for case in cases:
        submit(engine, case), succeed(claim(engine), load=1)
    with ThreadPoolExecutor(4) as pool:
        pruned = pool.submit(pruning.prune, engine, tables.now())
        again = list(pool.map(lambda case: submit(engine, case), cases))
    assert (pruned.result().jobs, count(engine, tables.jobs)) == (250, 250)
    assert all(results.report(engine, job, "") for job in again if job.cached)


@pytest.mark.parametrize("age", ["90", "3m", "-1d", "soon"])
def test_an_age_that_could_be_misread_is_refused(tmp_path, age):
    done = tribohub("prune", "--older-than", age, "--data", tmp_path)
    assert (done.exit_code, "as in 90d" in done.stderr) == (2, True)
