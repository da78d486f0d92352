"""How a solve reports its progress."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the fraction done, which never falls, and a few words. Raise to end the solve."""


def silent(fraction: float, message: str) -> None:
    """The progress callback of a caller who is not listening."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """The callback for a stage that takes the whole from `start` to `end`."""
    return lambda fraction, message: progress(start + (end - start) * fraction, message)
