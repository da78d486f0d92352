"""`tribohub keys`."""

from datetime import datetime
from pathlib import Path

import click

from tribohub.columns import print_columns
from tribohub.options import current_database, data_option


@click.group("keys")
def keys_group() -> None:
    """Create, list and revoke API keys. A running server follows at once."""


@keys_group.command()
@click.argument("name")
@click.option(
    "--role",
    type=click.Choice(["member", "admin", "calculate"], case_sensitive=False),
    default="member",
    help="A member cancels only their own jobs, and an admin anyone's. calculate reaches no jobs.",
)
@data_option
def create(name: str, role: str, data: Path) -> None:
    """Print a new key for NAME, who owns the jobs sent with it. It is shown only this once."""
    from tribohub_services import keys
    from tribohub_services.database import place

    with current_database(data, make=True) as engine:
        click.echo(keys.create(engine, name, keys.Role(role)))
        click.echo(f"A server on {place(engine)} now takes this key, and needs one.", err=True)


@keys_group.command("list")
@data_option
def listing(data: Path) -> None:
    """List the keys, without their secrets. Times are in UTC."""
    from tribohub_services import keys

    with current_database(data) as engine:
        every = keys.every(engine)
    rows = [
        (key.number, key.name, key.role, _when(key.created), _when(key.revoked)) for key in every
    ]
    print_columns(("NUMBER", "NAME", "ROLE", "CREATED", "REVOKED"), rows)


@keys_group.command()
@click.argument("which")
@data_option
def revoke(which: str, data: Path) -> None:
    """Revoke one key by its number or its text, or every key of a name."""
    from tribohub_services import keys

    with current_database(data) as engine:
        revoked = keys.revoke(engine, which.strip())
    if not revoked:
        raise click.ClickException("There is no such key. `tribohub keys list` shows them.")
    for key in revoked:
        click.echo(f"Key {key.number} of {key.name} is revoked.")


def _when(instant: datetime | None) -> str:
    return f"{instant:%Y-%m-%d %H:%M}" if instant else "-"
