"""How a long solve keeps its state, so that another process can go on from there."""

from typing import Protocol


class Checkpoints(Protocol):
    """Holds the latest state of one problem, which suits only the version that saved it."""

    def load(self) -> bytes | None:
        """The state that was saved last, if any."""

    def is_due(self) -> bool:
        """Whether to save now. It is asked after every step, so it must be quick."""

    def save(self, state: bytes) -> None: ...
