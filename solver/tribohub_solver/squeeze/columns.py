"""The quantities that are read from each state."""

from enum import IntEnum


class Column(IntEnum):
    """Those of the history, in its order."""

    TIME = 0
    ECCENTRICITY = 1
    LOAD = 2
    OUTFLOW = 3
    POLE_FILM = 4
    MIN_FILM = 5
    POLE_PRESSURE = 6
    MAX_PRESSURE = 7
    VELOCITY = 8
    LUBRICANT_VOLUME = 9
    CAVITY_VOLUME = 10


PRESSURES = [Column.POLE_PRESSURE, Column.MAX_PRESSURE]
