"""The options that these commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from tribohub_services.display import SYSTEMS

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

_NEW_FILE = click.Path(dir_okay=False, path_type=Path)

server_option = click.option(
    "--url",
    envvar="TRIBOHUB_URL",
    show_envvar=True,
    default="http://127.0.0.1:8000",
    help="The server. If it needs a key, set TRIBOHUB_API_KEY.",
)
server_or_temporary_option = click.option(
    "--url",
    envvar="TRIBOHUB_URL",
    show_envvar=True,
    help="The server. Left out, a temporary one starts.",
)
units_option = click.option(
    "--units",
    type=click.Choice(SYSTEMS, case_sensitive=False),
    default="si",
    help="The units of what people read. JSON and npz are always in SI.",
)
timeout_option = click.option(
    "--timeout",
    type=click.FloatRange(min=0),
    metavar="SECONDS",
    help="Wait no longer than this. The job goes on.",
)
wait_option = click.option("--wait", is_flag=True, help="Wait until the job has ended.")


def json_option(what: str) -> Decorator:
    return click.option("--json", "as_json", is_flag=True, help=f"Print {what} alone, as JSON.")


def output_options(forms: tuple[str, ...]) -> Decorator:
    """Their values make an `Outputs`."""
    options = [
        json_option("the results"),
        click.option(
            "-o",
            "--output",
            "files",
            type=_NEW_FILE,
            multiple=True,
            help=f"Also save the results, as {', '.join(forms)} by the suffix. May be repeated.",
        ),
        click.option(
            "-f",
            "--format",
            "form",
            type=click.Choice(forms, case_sensitive=False),
            help="The form of --output, whatever its suffix; without it, of standard output.",
        ),
        click.option(
            "--plot",
            "plots",
            type=(str, _NEW_FILE),
            multiple=True,
            metavar="NAME FILE",
            help="Also save a plot as png or svg. For a batch, NAME is an output. May be repeated.",
        ),
        units_option,
    ]

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate
