"""A process's sketch as a drawing in a PDF."""

import io
from collections.abc import Iterator

from reportlab.graphics.shapes import STATE_DEFAULTS, Drawing, Group, String
from svglib.svglib import svg2rlg

from tribohub_services.exports.typesetting import BOLD, PLAIN, SLANTED, legible

_USUAL_WIDTH = 0.88
"""Of Helvetica's letters over DejaVu's."""

# Or every drawing would name a font that is not embedded.
STATE_DEFAULTS["fontName"] = PLAIN


def drawing_of(svg: str, width: float, height: float) -> Drawing | None:
    """As large as fits, and in the embedded font."""
    drawing = svg2rlg(io.BytesIO(svg.encode()))
    if drawing is None:
        return None
    for label in _labels(drawing):
        was = label.fontName
        label.fontName = BOLD if "Bold" in was else SLANTED if "Oblique" in was else PLAIN
        label.text, label.fontSize = legible(label.text), label.fontSize * _USUAL_WIDTH
    scale = min(width / drawing.width, height / drawing.height)
    drawing.scale(scale, scale)
    drawing.width, drawing.height = scale * drawing.width, scale * drawing.height
    drawing.hAlign = "CENTER"
    return drawing


def _labels(group: Group) -> Iterator[String]:
    for shape in group.contents:
        if isinstance(shape, String):
            yield shape
        elif isinstance(shape, Group):
            yield from _labels(shape)
