"""The commands. Each imports what it needs when it runs, so that the others start quickly."""

import sys
from pathlib import Path
from typing import Any

import click

from tribohub.admin.keys import keys_group
from tribohub.admin.storage import backup, prune, restore
from tribohub.admin.webhooks import webhooks_group
from tribohub.options import data_option, one_blas_thread, usual_concurrency
from tribohub.remote.batch import batch
from tribohub.remote.exits import explained
from tribohub.remote.jobs import cancel, jobs, results, status
from tribohub.remote.run import run
from tribohub_client import ClientError
from tribohub_services.settings import Settings, SetupError, optional, required

_LOG_LEVELS = click.Choice(["debug", "info", "warning", "error"], case_sensitive=False)


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except ClientError as error:
            raise explained(error) from None
        except SetupError as error:
            raise click.ClickException(str(error)) from None


_host = click.option(
    "--host", envvar="TRIBOHUB_HOST", default="127.0.0.1", help="The address to listen on."
)
_port = click.option(
    "--port",
    envvar="TRIBOHUB_PORT",
    type=click.IntRange(0, 65535),
    default=8000,
    help="0 takes any free port.",
)
_concurrency = click.option(
    "--concurrency",
    envvar="TRIBOHUB_CONCURRENCY",
    type=click.IntRange(min=1),
    default=usual_concurrency,
    show_default="the cores, up to 8",
    help="How many solves may run at once.",
)
_log_level = click.option(
    "--log-level", envvar="TRIBOHUB_LOG_LEVEL", type=_LOG_LEVELS, default="info"
)


@click.group(
    cls=_Commands,
    commands=[
        run,
        batch,
        jobs,
        status,
        results,
        cancel,
        keys_group,
        webhooks_group,
        backup,
        restore,
        prune,
    ],
    context_settings={"show_default": True},
)
@click.version_option(package_name="tribohub")
def main() -> None:
    """A team's shared server for contact mechanics and lubrication."""
    one_blas_thread()


@main.command()
@_host
@_port
@data_option
@_concurrency
@_log_level
def serve(host: str, port: int, data: Path, concurrency: int, log_level: str) -> None:
    """Run the API, the workers, the database and the broker, until Ctrl-C or SIGTERM.

    TRIBOHUB_DATABASE_URL replaces SQLite, and TRIBOHUB_BROKER_URL the embedded broker.
    """
    from tribohub.local.server import serve_until_stopped

    serve_until_stopped(host, port, data, concurrency, log_level)


@main.command()
@_host
@_port
@click.option(
    "--processes",
    envvar="TRIBOHUB_API_PROCESSES",
    type=click.IntRange(min=1),
    default=2,
    help="How many gunicorn processes answer requests.",
)
@_log_level
@click.option("--listener", type=int, hidden=True)
def api(host: str, port: int, processes: int, log_level: str, listener: int | None) -> None:
    """Run the API alone. Needs TRIBOHUB_DATABASE_URL and TRIBOHUB_BROKER_URL."""
    settings = _prepare(log_level)
    from tribohub.listening import address, listen, settle_keys
    from tribohub_api.server import run_api

    has_keys = settle_keys(settings.database_url, optional("TRIBOHUB_FIRST_KEY"))
    if listener is None:
        socket = listen(host, port, has_keys)
        click.echo(f"The API listens at {address(socket)}")
        listener = socket.detach()
    run_api(settings, listener, processes, has_keys)


@main.command()
@click.option(
    "--queue",
    "queues",
    envvar="TRIBOHUB_QUEUES",
    type=click.Choice(["short", "long"]),
    multiple=True,
    default=["short", "long"],
    help="A queue to take work from; repeat it for both.",
)
@_concurrency
@click.option(
    "--heartbeat-file",
    envvar="TRIBOHUB_HEARTBEAT_FILE",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Touched every few seconds while the worker can take work, for a health check.",
)
@_log_level
def worker(
    queues: tuple[str, ...], concurrency: int, heartbeat_file: Path | None, log_level: str
) -> None:
    """Run a worker alone. Needs TRIBOHUB_DATABASE_URL and TRIBOHUB_BROKER_URL."""
    settings = _prepare(log_level)
    from tribohub_worker.app import run_worker

    sys.exit(run_worker(settings, sorted(set(queues)), concurrency, heartbeat_file))


@main.command()
def migrate() -> None:
    """Bring the database at TRIBOHUB_DATABASE_URL up to date."""
    from tribohub_services import database

    database.migrate(required("TRIBOHUB_DATABASE_URL"))
    click.echo("The database is up to date.")


def _prepare(log_level: str) -> Settings:
    from tribohub_services import database, logs

    logs.configure(log_level)
    settings = Settings.from_environment()
    database.migrate(settings.database_url)
    return settings
