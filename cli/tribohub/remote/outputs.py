"""Printing and saving a job's results, as the options ask."""

import json
import shutil
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from tribohub.columns import printable
from tribohub.remote.exits import CommandError, Exit
from tribohub.report import Json, report
from tribohub_client import Client
from tribohub_services.display import System

BATCH_FORMS = ("json", "csv", "xlsx", "npz")

_TEXT_FORMS = (None, "json", "csv")


@dataclass(frozen=True)
class Outputs:
    as_json: bool
    files: tuple[Path, ...]
    form: str | None
    plots: tuple[tuple[str, Path], ...]
    units: System

    def check(self, forms: Collection[str]) -> None:
        """Before any work, whose results a temporary server would take with it."""
        if self.as_json and self._printed_form != "json":
            raise click.UsageError("Give --json or --format for standard output; not both.")
        if self._printed_form not in _TEXT_FORMS and sys.stdout.isatty():
            raise click.UsageError(f"A terminal cannot show {self.form}. Add --output FILE.")
        for file in self.files:
            if not self.form:
                _require_suffix(file, "--output", forms)
            require_folder(file, "--output")
        for _, file in self.plots:
            _require_suffix(file, "--plot", ("png", "svg"))
            require_folder(file, "--plot")

    def deliver(self, client: Client, job_id: str) -> None:
        """Ends the command with a code of its own if some cases of a batch failed."""
        results = client.wait(job_id)
        # Neither a closed pipe nor a full disk may lose the other form.
        try:
            self._save(client, job_id)
        finally:
            self._print(client, job_id, results)
        cases = results.get("cases", [])
        if failed := sum(case["status"] != "successful" for case in cases):
            raise CommandError(Exit.SOME_CASES_FAILED, f"{failed} of {len(cases)} cases failed.")

    @property
    def _printed_form(self) -> str | None:
        return (None if self.files else self.form) or ("json" if self.as_json else None)

    def _save(self, client: Client, job_id: str) -> None:
        for file in self.files:
            with writing(file):
                client.save(job_id, file, form=self.form, units=self.units)
        for plot, file in self.plots:
            with writing(file):
                client.save_plot(job_id, plot, file, units=self.units)

    def _print(self, client: Client, job_id: str, results: Json) -> None:
        if self._printed_form == "json":
            click.echo(json.dumps(results, indent=2))
        elif self._printed_form:
            self._print_file(client, job_id)
        elif "cases" in results:
            # It needs the processes' declarations, which take a second to load.
            from tribohub.batch_report import batch_report

            click.echo(batch_report(results, self.units))
        else:
            click.echo(report(results, self.units))
            if "npz" in results and not self.files:
                hint = "Some arrays are in the npz form alone. Add -o FILE.npz to save them."
                click.echo(hint, err=True)

    def _print_file(self, client: Client, job_id: str) -> None:
        with TemporaryDirectory() as folder:
            file = Path(folder, "results")
            client.save(job_id, file, form=self.form, units=self.units)
            if sys.stdout.isatty():
                for line in file.read_text("utf-8-sig").splitlines():
                    click.echo(printable(line))
            else:
                with file.open("rb") as saved:
                    shutil.copyfileobj(saved, sys.stdout.buffer)


def require_folder(file: Path, option: str) -> None:
    if not file.parent.is_dir():
        raise click.ClickException(
            f"{option} names the folder {file.parent}, which does not exist."
        )


@contextmanager
def writing(file: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise click.ClickException(f"{file} cannot be written: {error.strerror}.") from None


def _require_suffix(file: Path, option: str, forms: Collection[str]) -> None:
    if file.suffix[1:].lower() not in forms:
        hint = f"End {file.name} in one of {', '.join(f'.{form}' for form in forms)}."
        raise click.BadParameter(hint, param_hint=option)
