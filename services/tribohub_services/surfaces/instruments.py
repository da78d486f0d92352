"""Instruments' own formats, read by SurfaceTopography if the extra `instruments` is installed."""

import math
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, BinaryIO

import numpy as np

from tribohub_services.database import AWAY
from tribohub_services.schemas import Json
from tribohub_services.sheets.choices import listed
from tribohub_services.sheets.headings import folded
from tribohub_services.sheets.rows import TableError, shown
from tribohub_services.surfaces.scales import Reading, Spacing, agreed_unit
from tribohub_services.uploads.reading import NoSuchUploadError
from tribohub_solver import InvalidInputError
from tribohub_solver.profile.sampled import require_grid_room

# Left out: the readers of general containers (HDF5, and so Zygo's DATX; netCDF; MATLAB), which
# can point to other files; those that unpack with no declared size; and those with no mark.
_WITH_STEP = (
    *("sdf", "x3p", "sur", "gwy", "opd", "metropro", "vk", "al3d", "plux", "lext", "oir", "poir"),
    *("zmg", "os3d", "mdt", "ibw", "plu"),
)
"""They store the step, or define their size as that of whole pixels. The library gives n steps."""
_WITH_SIZE = ("di", "bcr", "ezd", "frt", "jpk", "mi", "ps", "tmd", "wsxm", "opdx")
"""They store a size, which may as well span n - 1 steps."""

_MARKS = (
    *(b"aISO-", b"bISO-", b"aBCR-", b"bBCR-", b"DIGITAL SURF", b"DSCOMPRESSED", b"GWYP"),
    *(b"\\*File list", b"?*File list", b"fileformat = bcr", "fileformat = bcr".encode("utf-16-le")),
    *(b"[DataSet]", b"fileType ", b"WSxM file", b"AliconaImaging", b"Binary TrueMap"),
)
"""Of formats that start like text."""
_OTHER = re.compile(r"current|amplitude|deflection|error|phase|friction|deformation", re.I)
_MOST_UNPACKED_MB = 1024
_NONE = "The file is not text, a workbook or a numpy array"


def has_mark(start: bytes) -> bool:
    return start.startswith(_MARKS)


def read_instrument(file: BinaryIO, archive: zipfile.ZipFile | None, options: Json) -> Reading:
    if archive and sum(part.file_size for part in archive.infolist()) >> 20 > _MOST_UNPACKED_MB:
        raise TableError(f"The archive unpacks to more than {_MOST_UNPACKED_MB} MB.")
    reader = _reader(file, archive)
    with _reading():
        channel = _channel(list(reader.channels), options.get("channel"))
        if channel.dim != 2 or min(channel.nb_grid_pts) < 2:
            raise TableError("The file holds a line scan, and not a surface.")
        columns, rows = map(int, channel.nb_grid_pts)
        require_grid_room("upload", rows, columns)
        if channel.unit is None:
            raise TableError("The file's heights are not calibrated. Export them with a unit.")
        # Without a lateral calibration, the library wants a size that is then not used.
        sizes = channel.physical_sizes
        surface = channel.topography(**{} if sizes is not None else {"physical_sizes": (1, 1)})
        # The library's first axis is x.
        values = np.array(np.ma.filled(surface.heights().astype(float), np.nan).T, order="C")
        unit = _metres_in(surface.unit)
    x, y = (
        [] if sizes is None else [_spacing(float(sizes[axis]) * unit, count, reader.format())]
        for axis, count in enumerate((columns, rows))
    )
    if "unit" in options and not math.isclose(agreed_unit("", (), options["unit"]), unit):
        raise InvalidInputError(
            "unit",
            f"The file scales its own heights, to {surface.unit}, but unit is {options['unit']}: "
            "they disagree. Leave unit out.",
        )
    return Reading(values, Fraction(f"{unit:.12g}"), x, y, kind="height")


def _metres_in(unit: str) -> float:
    from SurfaceTopography.Support.UnitConversion import get_unit_conversion_factor

    return float(get_unit_conversion_factor(unit, "m"))


def _reader(file: BinaryIO, archive: zipfile.ZipFile | None) -> Any:
    # They tell of MPI, which is not used, and of metadata.
    warnings.filterwarnings("ignore", module=r"NuMPI|SurfaceTopography|igor2|tifffile")
    try:
        from SurfaceTopography.IO import lookup_reader_by_format
        from SurfaceTopography.IO.Reader import MagicMatch
    except ImportError:
        raise TableError(
            f"{_NONE}. If it is in an instrument's own format, export it as text, or install the "
            "extra for the API and the workers: pip install '.[instruments]' in Tribohub's folder."
        ) from None
    file.seek(0)
    start = file.read(512)
    for name in (*_WITH_STEP, *_WITH_SIZE):
        reader = lookup_reader_by_format[name]
        if (match := reader.can_read(start)) == MagicMatch.NO:
            continue
        file.seek(0)
        try:
            with _reading():
                return reader(file)
        except TableError:
            if match == MagicMatch.YES or (
                name == "x3p" and archive and "main.xml" in archive.namelist()
            ):
                raise
    raise TableError(
        f"{_NONE}, nor in an instrument's format that is read. Export it as X3P or text."
    )


@contextmanager
def _reading() -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):
            yield
    except (TableError, InvalidInputError, NoSuchUploadError, *AWAY):
        raise
    except Exception as error:
        # A damaged file can make a reader raise nearly anything.
        raise TableError(
            "The instrument's file is damaged or cut short, or of a variety that is not read "
            f"({str(error)[:200] or type(error).__name__}). Export it again, or as text."
        ) from error


def _channel(channels: list[Any], choice: str | None) -> Any:
    heights = [channel for channel in channels if _holds_heights(channel)]
    if not heights:
        raise TableError("The file has no channel of heights.")
    names = [f"{place} ({shown(one.name or '')})" for place, one in enumerate(heights, 1)]
    found = heights
    if choice:
        found = [one for one in heights if folded(one.name or "") == folded(choice)]
        found = found or [one for place, one in enumerate(heights, 1) if str(place) == choice]
    if len(found) != 1:
        fault = "The file has several channels" if found else f"{shown(choice or '')} is no channel"
        raise InvalidInputError(
            "channel", f"{fault} of heights. Give channel as {listed(names, 'or')}."
        )
    return found[0]


def _holds_heights(channel: Any) -> bool:
    """The library takes any length for a height, and the A of a current for the ångström."""
    is_current = channel.reader.format() == "gwy" and channel.height_scale_factor == 1e-10
    return channel.is_height_channel and not (is_current or _OTHER.search(channel.name or ""))


def _spacing(size: float, points: int, name: str) -> Spacing:
    if name in _WITH_STEP:
        return Spacing((size / points,), "by its header")
    source = f"its size over {points}, as Gwyddion takes it, or over {points - 1}"
    return Spacing((size / points, size / (points - 1)), source)
