"""The stresses of a run: each peak at the instant that is worst for it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from tribohub_solver.bodies import Seat, Sphere
from tribohub_solver.errors import ModelWarning
from tribohub_solver.joint_stress.results import BondStress, JointStresses
from tribohub_solver.squeeze.results import StressTimes
from tribohub_solver.validity import yield_warnings


def worst_of(
    sphere: Sphere, seat: Seat, instants: Mapping[float, JointStresses]
) -> tuple[JointStresses, StressTimes | None]:
    def worst(path: str) -> float | None:
        peaks = {time: _peak(found, path) for time, found in instants.items()}
        return max(filter(peaks.get, peaks), key=peaks.__getitem__, default=None)

    times = StressTimes(
        sphere=worst("sphere.max_von_mises"),
        seat=worst("seat.max_von_mises"),
        bond_shear=worst("seat.bond.max_shear"),
        bond_tension=worst("seat.bond.max_tension"),
    )
    chosen = {name: instants[time] for name, time in vars(times).items() if time is not None}
    if not chosen:
        return JointStresses(), None
    none = JointStresses()
    of_sphere, of_seat = chosen.get("sphere", none).sphere, chosen.get("seat", none).seat
    if of_seat and (bond := _bond(chosen.get("bond_shear", none))):
        if pulled := _bond(chosen.get("bond_tension", none)):
            bond = replace(
                bond, max_tension=pulled.max_tension, max_tension_angle=pulled.max_tension_angle
            )
        of_seat = replace(of_seat, bond=bond)

    roughest = max(chosen.values(), key=lambda found: found.error_estimate or 0.0)
    warnings: list[ModelWarning] = [w for w in roughest.warnings if w.code == "stress-uncertain"]
    for name, body, stress in (("the sphere", sphere, of_sphere), ("the seat", seat, of_seat)):
        if stress:
            warnings += yield_warnings(name, body.material, stress.max_von_mises or 0.0)
    return JointStresses(of_sphere, of_seat, roughest.error_estimate, tuple(warnings)), times


def _peak(stresses: JointStresses, path: str) -> float:
    part: Any = stresses
    for name in path.split("."):
        part = part and getattr(part, name)
    return float(part or 0.0)


def _bond(stresses: JointStresses) -> BondStress | None:
    return stresses.seat.bond if stresses.seat else None
