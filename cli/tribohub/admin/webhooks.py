"""`tribohub webhooks`."""

from pathlib import Path

import click

from tribohub.columns import print_columns
from tribohub.options import current_database, data_option


@click.group("webhooks")
def webhooks_group() -> None:
    """Choose which hosts may be sent webhooks. A running server follows at once."""


@webhooks_group.command()
@click.argument("host")
@data_option
def allow(host: str, data: Path) -> None:
    """Allow HOST, as in https://plm.example.com:8443, and print the secret that signs for it."""
    from tribohub_services.webhooks import receivers

    origin = _origin(host)
    with current_database(data, make=True) as engine:
        click.echo(receivers.allow(engine, origin))
    click.echo(f"Webhooks may go to any path of {origin}.", err=True)


@webhooks_group.command("list")
@data_option
def listing(data: Path) -> None:
    """List the allowed hosts, and how their webhooks have fared."""
    from tribohub_services.webhooks import outbox

    with current_database(data) as engine:
        print_columns(("HOST", "DELIVERED", "POSTPONED", "ABANDONED"), outbox.by_receiver(engine))


@webhooks_group.command()
@click.argument("host")
@data_option
def remove(host: str, data: Path) -> None:
    """Stop allowing HOST. Webhooks that fall due for it are abandoned."""
    from tribohub_services.webhooks import receivers

    origin = _origin(host)
    with current_database(data) as engine:
        if not receivers.remove(engine, origin):
            raise click.ClickException(f"{origin} is not allowed. See `tribohub webhooks list`.")
    click.echo(f"Webhooks no longer go to {origin}.")


def _origin(host: str) -> str:
    from tribohub_services.webhooks import receivers

    try:
        return receivers.split(host if "://" in host else f"https://{host}")[0]
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint="HOST") from None
