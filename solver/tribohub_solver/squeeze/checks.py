"""What a squeeze film's inputs must satisfy."""

import math
from collections.abc import Sequence
from itertools import pairwise
from numbers import Integral

from tribohub_solver.bodies import Seat, Sphere
from tribohub_solver.errors import InvalidInputError, require_finite, require_positive
from tribohub_solver.lubricants import Cameron, Lubricant
from tribohub_solver.squeeze.drive import Drive
from tribohub_solver.squeeze.table import TimeTable
from tribohub_solver.wording import engineering

MOST_OUTPUT_TIMES = 10_000
MOST_CYCLES = 10_000

_THINNEST_LAYER = 1e-3
_ROUNDING = 1e-9
_SHORTEST_ROW = 1e-10
_RANGES = {"velocity": (1e-15, 1e3, "m/s"), "load": (1e-12, 1e12, "N")}
_LOWEST_PRESSURE = -1e8


def check_layer(seat: Seat) -> None:
    thickness, thinnest = seat.thickness, _THINNEST_LAYER * seat.radius
    if thickness is not None and thickness < thinnest * (1 - _ROUNDING):
        raise InvalidInputError(
            "seat.thickness",
            f"Under a squeeze film, seat.thickness ({engineering(thickness, 'm')}) must be at "
            f"least {engineering(thinnest, 'm')}, a thousandth of the radius.",
        )


def check_start(sphere: Sphere, seat: Seat, start: float) -> None:
    require_finite("initial_eccentricity", start)
    clearance = seat.radius - sphere.radius
    given = f"initial_eccentricity ({engineering(start, 'm')})"
    if start < -sphere.radius / 2:
        raise InvalidInputError(
            "initial_eccentricity",
            f"{given} puts the sphere more than half its radius out of the seat. A number "
            "without a unit is read in metres.",
        )
    # Radii are rounded to about 1e-16 of themselves, and so is the clearance.
    touching = 1e-12 * sphere.radius
    if clearance - start <= touching:
        raise InvalidInputError(
            "initial_eccentricity",
            f"{given} must be less than the clearance ({engineering(clearance, 'm')}), so that "
            "the run starts with a film at the pole. It may be negative.",
        )
    if clearance - start * math.cos(seat.angle) <= touching:
        raise InvalidInputError(
            "initial_eccentricity",
            f"At {given} the sphere touches the seat's rim, and no lubricant can leave. Start "
            "nearer the centre, or give a larger clearance or a smaller seat.angle.",
        )


def check_drive(name: str, given: float | TimeTable, cycles: int | None) -> None:
    least, most, unit = _RANGES[name]
    if not isinstance(given, TimeTable):
        require_finite(name, given)
    size = max(map(abs, given.value)) if isinstance(given, TimeTable) else abs(given)
    if not least <= size <= most:
        raise InvalidInputError(
            name,
            f"The size of {name} must reach between {least:g} and {most:g} {unit}; not {size:g} "
            f"{unit}. It is positive toward the pole.",
        )
    if isinstance(given, TimeTable):
        _check_rows(name, given.time, cycles if isinstance(cycles, int) else 1)
    if cycles is None:
        return
    if (
        isinstance(cycles, bool)
        or not isinstance(cycles, Integral)
        or not 0 < cycles <= MOST_CYCLES
    ):
        raise InvalidInputError(
            "cycles", f"cycles must be a whole number from 1 to {MOST_CYCLES:,}, not {cycles!r}."
        )
    if not isinstance(given, TimeTable):
        raise InvalidInputError(
            "cycles",
            f"cycles repeats a table, and this {name} is constant. Give {name} as "
            "{time, value}, or leave cycles out.",
        )


def _check_rows(name: str, times: Sequence[float], cycles: int) -> None:
    shortest = _SHORTEST_ROW * min(cycles, MOST_CYCLES) * (times[-1] - times[0])
    for row, (earlier, later) in enumerate(pairwise(times), 2):
        if later - earlier < shortest:
            raise InvalidInputError(
                f"{name}.time",
                f"Row {row} follows the one before by {later - earlier:.3g} s. In a run this long, "
                f"give a sudden change at least {2 * shortest:.1g} s.",
            )


def check_duration(drive: Drive, duration: float) -> None:
    require_positive("duration", duration)
    if duration > drive.end * (1 + _ROUNDING):
        raise InvalidInputError(
            "duration",
            f"duration ({duration:.10g} s) is longer than the table, which lasts {drive.end:.10g} s"
            f"{' in all its cycles' * (drive.cycles > 1)}. Add a row, give cycles to repeat it, or "
            "leave duration out.",
        )
    if not drive.by_load and not duration * drive.largest >= 1e-15:
        raise InvalidInputError("duration", "duration is too short for the sphere to move.")


def check_final_eccentricity(drive: Drive, final: float, deepest: float) -> None:
    name, start = "final_eccentricity", drive.initial_eccentricity
    require_finite(name, final)
    if final >= deepest:
        raise InvalidInputError(
            name,
            f"{name} ({engineering(final, 'm')}) sinks the sphere into its seat by more than "
            "half its radius. It is a length, not a ratio, and without a unit it is in metres.",
        )
    way = final - start if drive.varies else drive.first
    if not math.copysign(1.0, way) * (final - start) >= 1e-15:
        raise InvalidInputError(
            name,
            f"{name} must take the sphere beyond initial_eccentricity ({engineering(start, 'm')}), "
            f"{'toward' if way >= 0 else 'away from'} the pole.",
        )


def check_cavitation_pressure(pressure: float, lubricant: Lubricant) -> None:
    require_finite("cavitation_pressure", pressure)
    lowest = _LOWEST_PRESSURE
    if isinstance(lubricant, Cameron) and lubricant.pressure_coefficient:
        lowest = max(lowest, -0.5 / lubricant.pressure_coefficient)
    if not lowest <= pressure <= 0:
        raise InvalidInputError(
            "cavitation_pressure",
            f"cavitation_pressure must be between {engineering(lowest, 'Pa', 3)} and 0, not "
            f"{engineering(pressure, 'Pa')}. It is relative to the pressure at the rim: a vapour "
            "pressure of 3 kPa in the open air is -98 kPa.",
        )


def check_roughness(roughness: float, sphere: Sphere) -> None:
    require_positive("roughness", roughness)
    if roughness > 0.02 * sphere.radius:
        raise InvalidInputError(
            "roughness",
            f"roughness ({engineering(roughness, 'm')}) is over a fiftieth of the sphere's radius. "
            "A number without a unit is read in metres.",
        )


def check_output_times(times: Sequence[float], start: float, end: float) -> None:
    if not 1 <= len(times) <= MOST_OUTPUT_TIMES:
        raise InvalidInputError(
            "output_times",
            f"output_times must hold from 1 to {MOST_OUTPUT_TIMES} times, not {len(times)}.",
        )
    for time in times:
        require_finite("output_times", time)
    for earlier, later in pairwise(times):
        if later <= earlier:
            raise InvalidInputError(
                "output_times",
                f"output_times must rise, but {later:g} s follows {earlier:g} s.",
            )
    if times[0] < start or times[-1] - start > (end - start) * (1 + _ROUNDING):
        raise InvalidInputError(
            "output_times",
            f"output_times must lie between {start:.10g} and the end of the run at {end:.10g} s, "
            f"but they reach from {times[0]:g} s to {times[-1]:.10g} s.",
        )
