"""`tribohub backup`, `restore` and `prune`."""

import re
from datetime import UTC, datetime, timedelta
from pathlib import Path

import click

from tribohub.options import current_database, data_option, database_url

_UNITS = {"seconds": 1, "hours": 3600, "days": 86400, "weeks": 7 * 86400, "years": 365 * 86400}


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@data_option
def backup(file: Path, data: Path) -> None:
    """Copy everything that the server stores into the new FILE. The server may be running."""
    from tribohub_services.backup import back_up
    from tribohub_services.database import opened, place

    with opened(database_url(data, make=False)) as engine:
        count = back_up(engine, file)
        click.echo(f"Saved {_some(count, 'job')} from {place(engine)} in {file}.")


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@data_option
def restore(file: Path, data: Path) -> None:
    """Fill a new or empty database, of either kind, from the backup in FILE."""
    from tribohub_services import backup

    count, where = backup.restore(database_url(data, make=True), file)
    click.echo(f"Restored {_some(count, 'job')} into {where}.")


@click.command()
@click.option("--older-than", "age", required=True, help="As in 90d, 12h, 6 weeks or 2 years.")
@click.option("--dry-run", is_flag=True, help="Say what would be deleted, and delete nothing.")
@data_option
def prune(age: str, dry_run: bool, data: Path) -> None:
    """Delete the jobs that ended longer ago than that, and results and uploads left unused."""
    from tribohub_services import pruning

    before = datetime.now(UTC) - _duration(age)
    with current_database(data) as engine:
        pruned = (pruning.would_prune if dry_run else pruning.prune)(engine, before)
    click.echo(
        f"{'Would delete' if dry_run else 'Deleted'} {_some(pruned.jobs, 'job')} that ended before "
        f"{before:%Y-%m-%d %H:%M} UTC, and {_some(pruned.results, 'result')}."
    )
    if pruned.uploads:
        click.echo(f"Also {_some(pruned.uploads, 'upload')} that no remaining job used.")


def _duration(text: str) -> timedelta:
    """There is no unit m, which could be minutes or months."""
    parts = re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]+)?) *([a-z]+)", text.strip().lower())
    for unit, seconds in _UNITS.items():
        if parts and unit.startswith(parts[2]):
            return timedelta(seconds=min(float(parts[1]) * seconds, 1000 * _UNITS["years"]))
    hint = f"Give a number and one of {', '.join(_UNITS)}, as in 90d."
    raise click.BadParameter(hint, param_hint="--older-than")


def _some(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"
