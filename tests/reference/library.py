"""Published and independently computed values for the half-space calculations."""

import json
from pathlib import Path

from tribohub_solver import RIGID, Body, Material

HERTZ, STRESS, DEFORMATION, FRICTION = (
    json.loads((Path(__file__).parent / f"{name}.json").read_text("utf-8"))
    for name in ("hertz", "stress", "deformation", "friction")
)


def rows(table, columns=None):
    return [dict(zip(columns or table["columns"], row, strict=True)) for row in table["rows"]]


def bodies(radii, e_prime, poisson_ratio=0.3):
    """Two bodies with the radii [a_x, a_y, b_x, b_y], of which the second is rigid."""
    material = Material(e_prime / 2 * (1 - poisson_ratio**2), poisson_ratio)
    return Body(material, None, *radii[:2]), Body(RIGID, None, *radii[2:])


def radii_of(case):
    return [case[name] for name in ("r1x", "r1y", "r2x", "r2y")]
