"""Instruments' files, written here from their formats' specifications. In each, x runs fastest."""

import hashlib
import io
import struct
import sys
import zipfile

import numpy as np
import pytest

from tests.services.surfaces import MICRONS, assert_is_the_surface, read, refusal, text, with_holes

HOLED = with_holes((1, 3))


def x3p(values=HOLED, shape=None):
    """ISO 25178-72: each axis has an increment in metres."""
    (rows, columns), data = shape or values.shape, (values * 1e-6).astype("<f8").tobytes()
    axes = "".join(
        f"<C{name}><AxisType>{kind}</AxisType><DataType>D</DataType>"
        f"<Increment>{step}</Increment><Offset>0</Offset></C{name}>"
        for name, kind, step in (("X", "I", 5e-7), ("Y", "I", 2.5e-7), ("Z", "A", 1))
    )
    main = (
        '<p:ISO5436_2 xmlns:p="http://www.opengps.eu/2008/ISO5436_2"><Record1>'
        f"<Revision>ISO5436 - 2000</Revision><FeatureType>SUR</FeatureType><Axes>{axes}</Axes>"
        f"</Record1><Record3><MatrixDimension><SizeX>{columns}</SizeX><SizeY>{rows}</SizeY>"
        "<SizeZ>1</SizeZ></MatrixDimension><DataLink><PointDataLink>bindata/data.bin"
        f"</PointDataLink><MD5ChecksumPointData>{hashlib.md5(data).hexdigest()}"
        "</MD5ChecksumPointData></DataLink></Record3></p:ISO5436_2>"
    )
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("main.xml", main)
        archive.writestr("bindata/data.bin", data)
    return file.getvalue()


def ascii_sdf():
    """ISO 25178-71: the scales are steps in metres, and a profile runs along x."""
    return (
        "aISO-1.0\nManufacID = Test\nCreateDate = 010120240000\nModDate = 010120240000\n"
        "NumPoints = 5\nNumProfiles = 4\nXscale = 5E-7\nYscale = 2.5E-7\nZscale = 1E-6\n"
        "Zresolution = -1\nCompression = 0\nDataType = 7\nCheckType = 0\n*\n"
        f"{text(HOLED, ' ').replace('nan', 'BAD')}*\n*\n"
    )


def binary_sdf():
    header = b"bISO-1.0" + b"Test".ljust(10) + b"010120240000" * 2
    header += struct.pack("<2H4d3B", 5, 4, 5e-7, 2.5e-7, 1e-9, -1, 0, 5, 0)
    return header + np.nan_to_num(1000 * HOLED, nan=-32768).astype("<i2").tobytes()


def gwy(*channels):
    """Gwyddion's user guide: xreal and yreal are the size of the whole pixels."""

    def packed(name, *parts):
        return name + b"\0" + struct.pack("<I", len(b"".join(parts))) + b"".join(parts)

    def unit(name, symbol):
        return name + b"\0o" + packed(b"GwySIUnit", b"unitstr\0s" + symbol + b"\0")

    items = []
    for number, (title, symbol, values) in enumerate(channels):
        field = packed(
            b"GwyDataField",
            b"xres\0i" + struct.pack("<i", 5),
            b"yres\0i" + struct.pack("<i", 4),
            b"xreal\0d" + struct.pack("<d", 2.5e-6),
            b"yreal\0d" + struct.pack("<d", 1e-6),
            unit(b"si_unit_xy", b"m"),
            unit(b"si_unit_z", symbol),
            b"data\0D" + struct.pack("<I", 20) + (values * 1e-6).astype("<f8").tobytes(),
        )
        items += [b"/%d/data\0o" % number + field, b"/%d/data/title\0s%s\0" % (number, title)]
    return b"GWYP" + packed(b"GwyContainer", *items)


def bcr():
    """Image Metrology's BCR: a header of 2048 characters gives the scan's size."""
    header = (
        "fileformat = bcrf\nheadersize = 2048\nxpixels = 5\nypixels = 4\nxlength = 2500\n"
        "ylength = 1000\nxunit = nm\nyunit = nm\nzunit = nm\nintelmode = 1\nbit2nm = 1\n"
    )
    return header.encode().ljust(2048) + (1000 * MICRONS).astype("<f4").tobytes()


@pytest.mark.parametrize("write", [x3p, ascii_sdf, binary_sdf, lambda: gwy((b"Z", b"m", HOLED))])
def test_an_instruments_file_gives_heights_holes_and_both_spacings(write):
    grid = read(write())
    assert_is_the_surface(grid, HOLED)
    assert grid.kind == "height"
    assert read(write(), kind="gap", spacing_x=0.5e-6).kind == "gap"
    assert "disagree" in refusal(write(), spacing_x=0.625e-6)
    assert "disagree" in refusal(write(), unit="mm")
    assert "cut short" in refusal(write()[:-40])


def test_a_size_that_may_span_n_or_one_fewer_steps_needs_the_spacing():
    assert "500 nm or 625 nm" in refusal(bcr())
    assert_is_the_surface(read(bcr(), spacing_x=0.5e-6, spacing_y=0.25e-6))


def test_one_of_several_channels_is_chosen_and_must_hold_heights():
    current = (b"Current", b"A", MICRONS)
    content = gwy((b"Trace", b"m", -MICRONS), current, (b"Retrace", b"m", MICRONS))
    assert "1 ('Trace') or 2 ('Retrace')" in refusal(content)
    assert_is_the_surface(read(content, channel="retrace"))
    assert_is_the_surface(read(content, channel="1"), -MICRONS)
    assert "'Current' is no channel of heights" in refusal(content, channel="Current")
    assert "no channel of heights" in refusal(gwy(current))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (x3p(MICRONS[:1]), "line scan"),
        (x3p(shape=(50_000, 60_000)), "50000 by 60000"),
        (np.random.default_rng(0).bytes(5000), "nor in an instrument's format"),
        (bytes(range(8)) * 900, "nor in an instrument's format"),
    ],
    ids=["line", "large", "noise", "pattern"],
)
def test_what_is_no_surface_or_too_large_is_refused(content, cause):
    assert cause in refusal(content)


def test_without_the_extra_the_refusal_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "SurfaceTopography.IO", None)
    assert "pip install '.[instruments]'" in refusal(x3p())
    assert "pip install '.[instruments]'" in refusal(ascii_sdf())
