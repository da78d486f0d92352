"""Outputs' names as words for people."""

from tribohub_services.declaration import Process
from tribohub_services.presentation import Derived

_PARTS = {
    "max_pressure": "peak pressure",
    "max_von_mises": "peak von Mises stress",
    "max_von_mises_depth": "depth of the von Mises peak",
    "max_von_mises_angle": "angle of the von Mises peak",
    "max_von_mises_x": "x of the von Mises peak",
    "max_von_mises_y": "y of the von Mises peak",
    "axis_von_mises": "highest von Mises stress under the pole",
    "axis_von_mises_depth": "depth of the highest stress under the pole",
    "max_shear": "peak shear stress",
    "max_shear_depth": "depth of the shear peak",
    "max_shear_angle": "angle of the shear peak",
    "max_tension": "peak tension",
    "max_tension_angle": "angle of the tension peak",
    "max_deflection": "largest deflection",
    "min_film": "thinnest film",
    "min_film_time": "time of the thinnest film",
    "von_mises": "von Mises stress",
    "semi_major": "major semi-axis",
    "semi_minor": "minor semi-axis",
    "half_width": "half-width",
    "orthogonal_shear.amplitude": "orthogonal shear amplitude",
    "orthogonal_shear.depth": "depth of the orthogonal shear",
    "orthogonal_shear.offset": "offset of the orthogonal shear",
    "orthogonal_shear.side_offset": "side offset of the orthogonal shear",
    "hertz": "by Hertz",
    "body_a": "body A",
    "body_b": "body B",
}
_WORDS = {"max": "largest", "min": "smallest"}


def title_of(process: Process, dotted_output: str) -> str:
    """Unless one is declared, `seat.bond.max_shear` reads "Peak shear stress, seat bond"."""
    presentation = process.presentation
    derived = {item.name: item.title for item in presentation.headline if isinstance(item, Derived)}
    if title := presentation.titles.get(dotted_output) or derived.get(dotted_output):
        return title
    *groups, own = map(
        _words, [dotted_output] if dotted_output in _PARTS else dotted_output.split(".")
    )
    text = f"{own}, {' '.join(groups)}" if groups else own
    return text if own in ("x", "y", "z") else text[:1].upper() + text[1:]


def _words(part: str) -> str:
    return _PARTS.get(part) or " ".join(_WORDS.get(word, word) for word in part.split("_"))
