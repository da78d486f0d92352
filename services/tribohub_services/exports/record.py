"""The calculation record: a PDF of one job, to be attached to a part."""

import io
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import zip_longest

import numpy as np
from reportlab.lib.pagesizes import A4, LETTER
from reportlab.platypus import Flowable, Image, KeepTogether, Spacer
from sqlalchemy import Engine

from tribohub_services import presenting
from tribohub_services.display import System, rounded, scale_for, shown
from tribohub_services.exports import typesetting as page
from tribohub_services.exports.contents import listed_arrays, scalars_of
from tribohub_services.exports.given import Given, UsedFile, files_of, inputs_of
from tribohub_services.exports.sketches import drawing_of
from tribohub_services.exports.spreadsheets import Cell
from tribohub_services.exports.typesetting import table, text
from tribohub_services.solved import Solved

_INPUT_DIGITS, _RESULT_DIGITS = 10, 5
_MOST_LISTED, _LONGEST_TYPED = 9, 240
_MOST_LISTED_RESULTS, _LONGEST_VALUE = 6, 40
_TILES_ACROSS = 3
_PLOT_WIDTH, _TALLEST_PLOT, _TALLEST_SKETCH = 365, 600, 170


def record_of(engine: Engine, solved: Solved, system: System) -> bytes:
    job, title, files = solved.job, solved.process.title, files_of(engine, solved)
    story = [
        *_heading(solved),
        *_warnings(solved),
        *_headline(solved, system),
        *_model(solved),
        *_inputs(inputs_of(solved), system),
        *_files(files),
        *_results(solved, system),
        *_short_lists(solved, system),
        *_plots(solved, system),
    ]
    count = len(solved.report["warnings"])
    reminder = f" · {_counted(count, 'warning')} at the start" if count else ""
    return page.document(
        story,
        LETTER if system == "us" else A4,
        footer=f"Tribohub calculation record · job {job.id}{reminder}",
        title=job.label or title,
        subject=f"Calculation record: {title}",
        author=job.owner or "",
        creator="Tribohub",
    )


def _heading(solved: Solved) -> Iterator[Flowable]:
    job = solved.job
    yield text("CALCULATION RECORD", page.FAINT)
    yield text(solved.process.title, page.TITLE)
    if job.label:
        yield text(job.label, page.SUBTITLE)
    yield text(solved.process.description, page.BODY)
    provenance = solved.report["provenance"]
    facts = {
        "Part number": job.reference.part_number,
        "Revision": job.reference.revision,
        "System": job.reference.system,
        "Owner": job.owner,
        "Submitted": _time(job.created),
        "Finished": _time(job.finished or job.updated),
        "Process": f"{job.process_id}, version {provenance['version']}",
        "Software": f"Tribohub {provenance['software_version']}",
        "Job": job.id + ", which shares an earlier job's solve" * job.cached,
        "Input hash": provenance["input_hash"],
    }
    yield page.facts({name: fact for name, fact in facts.items() if fact})


def _warnings(solved: Solved) -> Iterator[Flowable]:
    yield Spacer(0, 10)
    if not (warnings := solved.report["warnings"]):
        yield text("No warnings: none of the model's checks of its validity failed.", page.BODY)
        return
    heading = f"⚠ {_counted(len(warnings), 'warning')}: read before using these results"
    rows = [[[text(one["code"], page.STRONG), text(one["message"])]] for one in warnings]
    looks = [
        ("BACKGROUND", (0, 0), (-1, -1), page.ALARM_TINT),
        ("BOX", (0, 0), (-1, -1), 1.2, page.ALARM),
    ]
    yield page.boxes([[text(heading, page.WARNING)], *rows], [1], looks, padding=4)


def _headline(solved: Solved, system: System) -> Iterator[Flowable]:
    parts: list[Flowable] = [text("Main results", page.HEADING)]
    tiles = [
        [text(one.title, page.FAINT), text(_result(one.value, one.unit, system), page.FIGURE)]
        for one in presenting.headline(solved)
    ]
    if rows := list(zip_longest(*[iter(tiles)] * _TILES_ACROSS, fillvalue="")):
        looks = [("BACKGROUND", (0, 0), (-1, -1), page.TINT)]
        parts.append(page.boxes(rows, [1] * _TILES_ACROSS, looks, padding=5))
    yield KeepTogether([*parts, Spacer(0, 5)])
    estimate = solved.report["provenance"]["error_estimate"]
    yield text(
        f"Error estimate: {_number(estimate, 2)}, relative. It is the solver's own, and leaves "
        "out the model's assumptions and the uncertainty of the inputs.",
        page.BODY,
    )


def _inputs(inputs: list[Given], system: System) -> Iterator[Flowable]:
    yield from page.heading("Inputs")
    systems: list[System] = ["si", "us"] if system == "us" else ["si"]
    rows = [[one.name, _as_typed(one), *(_input(one, each) for each in systems)] for one in inputs]
    header = ["Input", "As typed", "In SI", "In US units"][: 2 + len(systems)]
    yield table(rows, [33, 23, 23, 21] if system == "us" else [36, 30, 34], header=header)
    sources = {f"{one.value}: {one.source}" for one in inputs if one.source}
    if sources:
        yield text("A preset holds typical values, and not the part's own.", page.NOTE)
        yield from (text(source, page.NOTE) for source in sorted(sources))


def _files(files: list[UsedFile]) -> Iterator[Flowable]:
    if files:
        yield from page.heading("Uploaded files")
        rows = [[f.input, [text(f.name or "(no name)"), text(f.sha256)]] for f in files]
        yield table(rows, (24, 76), header=("Input", "Name and SHA-256"))


def _model(solved: Solved) -> Iterator[Flowable]:
    process, solved_by = solved.process, solved.report["provenance"]["version"]
    assumptions = presenting.assumptions(process) or ["None are declared for this calculation."]
    items: list[Flowable] = [text(one, page.ITEM, bullet="•") for one in assumptions]
    if solved_by != process.version:
        note = f"These are of version {process.version}. The job was solved by {solved_by}."
        items.append(text(note, page.NOTE))
    svg, heading = presenting.sketch(process), text("Assumptions", page.HEADING)
    if drawing := svg and drawing_of(svg, 0.43 * page.WIDTH, _TALLEST_SKETCH):
        sketch = [drawing, text("A general sketch, not to scale", page.CAPTION)]
        items = [page.boxes([[items, sketch]], (54, 46), [], padding=0)]
    yield KeepTogether([heading, *items])


def _results(solved: Solved, system: System) -> Iterator[Flowable]:
    yield from page.heading("All results")
    scalars, rows = scalars_of(solved), list[list[Flowable | str]]()
    for one in scalars:
        if one.value is not None:
            value = _result(one.value, one.unit, system, _RESULT_DIGITS)
            name = [text(one.name, page.FAINT)] if len(value) <= _LONGEST_VALUE else []
            rows.append([presenting.title_of(solved.process, one.name), value, *name])
    if rows:
        yield table(rows, (46, 21, 33), header=("Result", "Value", "Name in the API"))
    nulls = dict.fromkeys(_null_part(solved, one.name) for one in scalars if one.value is None)
    if nulls:
        yield text(f"Without a value for these inputs: {', '.join(nulls)}.", page.NOTE)
    yield text("The job's xlsx and npz forms hold every digit, and any lists.", page.NOTE)


def _short_lists(solved: Solved, system: System) -> Iterator[Flowable]:
    """Such as the stresses at a few points, which may be all that the job was sent for."""
    lists = [array for array in listed_arrays(solved) if len(array.shape) == 1]
    # Part of a group would mislead: a grid's lone y, say, without its x.
    long = {array.group for array in lists if array.size > _MOST_LISTED_RESULTS}
    rows = []
    for array in lists:
        if array.size and array.group not in long:
            largest = np.nan_to_num(np.abs(list(array.values(1.0)))).max()
            scale = scale_for(largest, array.unit, system)
            cells = ["" if np.isnan(one) else rounded(one) for one in array.values(scale.size)]
            rows.append([f"{array.name} [{scale.unit}]" if scale.unit else array.name, *cells])
    if rows:
        most = max(map(len, rows)) - 1
        header = ["List", *(f"Item {number + 1}" for number in range(most))]
        yield from page.heading("Short lists")
        yield table(rows, [34] + [66 / most] * most, header=header)


def _plots(solved: Solved, system: System) -> Iterator[Flowable]:
    for number, plot in enumerate(presenting.plots_of(solved), 1):
        png = io.BytesIO(presenting.rendered(solved, plot.id, "png", system))
        image = Image(png, _PLOT_WIDTH, _TALLEST_PLOT, kind="proportional")
        heading = [text("Plots", page.HEADING)] if number == 1 else []
        caption = text(f"Figure {number}. {plot.title}", page.CAPTION)
        yield KeepTogether([*heading, image, caption])


def _as_typed(one: Given) -> Flowable:
    if one.origin != "typed":
        return text(f"({one.origin})", page.FAINT)
    typed = one.typed_text.strip()
    if one.name.endswith(".upload"):
        return text("(see the uploaded files)", page.FAINT)
    if len(typed) > _LONGEST_TYPED:
        typed = f"{typed[:_LONGEST_TYPED]}… ({len(typed):,} characters)"
    return text(typed)


def _input(one: Given, system: System) -> str:
    """In SI it is the number that was solved, without a prefix."""
    numbers, is_number = one.numbers, type(one.value) in (int, float)
    if numbers is None and not is_number:
        is_said = system == "us" or one.value is None or one.name.endswith(".upload")
        return "" if is_said else _word(one.value)[:_LONGEST_TYPED]
    values = np.asarray(one.value, dtype=float) if numbers is None else numbers
    known = values[np.isfinite(values)]
    unit, size, digits = "" if one.unit == "1" else one.unit, 1.0, _INPUT_DIGITS
    if system == "us":
        scale = scale_for(np.abs(known).max(initial=0.0), one.unit, system)
        unit, size, digits = scale.unit, scale.size, 6
    if values.size <= _MOST_LISTED:
        return f"{_listed((values / size).tolist(), digits)} {unit}".rstrip()
    extent = f"{' × '.join(f'{side:,}' for side in values.shape)} values"
    low, high = (_number(end / size, digits) for end in (known.min(), known.max()))
    holes = f"; {values.size - known.size:,} missing" if known.size < values.size else ""
    return f"{extent}, from {low} to {high} {unit}".rstrip() + holes


def _listed(values: float | list[float], digits: int) -> str:
    if isinstance(values, list):
        return f"[{', '.join(_listed(inner, digits) for inner in values)}]"
    return _number(values, digits) if np.isfinite(values) else "missing"


def _number(value: float, digits: int) -> str:
    """210 GPa as 2.1e11, whose zeros nobody has to count."""
    if value == 0 or 1e-4 <= abs(value) < 1e6:
        return f"{value:.{digits}g}"
    return re.sub(r"\.?0*e\+?(-?)0*", r"e\1", f"{value:.{digits - 1}e}")


def _result(value: Cell, unit: str, system: System, digits: int = 4) -> str:
    if type(value) is int and unit in ("", "1"):
        return str(value)
    if isinstance(value, bool | str | None):
        return _word(value)
    return shown(value, unit, system, digits)


def _word(value: object) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else str(value)


def _null_part(solved: Solved, name: str) -> str:
    """The outermost group around it that is null, or else the name itself."""
    parent = name.rpartition(".")[0]
    return _null_part(solved, parent) if parent and solved.value(parent) is None else name


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _time(instant: datetime) -> str:
    return f"{instant.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC"
