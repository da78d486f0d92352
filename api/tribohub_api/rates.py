"""Each key's request rate, by the generic cell rate algorithm."""

import mmap
import time

_SLOTS = 1 << 14


class Rates:
    """A key may send a minute's requests at once, and after that at the steady rate.

    Processes that fork from the maker share the counts. There is no lock, which a killed process
    could keep: two requests in the same microsecond may count as one.
    """

    def __init__(self, per_minute: int) -> None:
        self._interval = 60 / per_minute
        self._paid_until = memoryview(mmap.mmap(-1, 8 * _SLOTS)).cast("d")

    def delay(self, key_number: int) -> float:
        """Zero if this request may pass; else the seconds until one may."""
        slot, instant = key_number % _SLOTS, time.monotonic()
        owed = max(self._paid_until[slot] - instant, 0) + self._interval
        if owed <= 60:
            self._paid_until[slot] = instant + owed
        return max(owed - 60, 0)
