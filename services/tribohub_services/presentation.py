"""How a process shows itself to people, on the web pages and in the reports."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from tribohub_services.charts import Chart
from tribohub_services.schemas import Json
from tribohub_solver.arrays import FloatArray


class View(Protocol):
    """A finished job, as a plot reads it. One of an older version may lack any output."""

    @property
    def inputs(self) -> Json:
        """In SI, with presets and defaults filled in."""

    @property
    def frame(self) -> int | None:
        """The slider's place, from zero. None asks for one picture that stands for them all."""

    def value(self, name: str) -> Any:
        """An output of the JSON by its dotted name, or None."""

    def has(self, name: str) -> bool:
        """Whether an output is there, in the JSON or in the npz form, and is not empty."""

    def array(self, name: str) -> FloatArray:
        """Empty if it is not there."""

    def rows(self, name: str) -> Iterator[FloatArray]:
        """Those of an array that may be too large to hold."""

    def shown(self, value: float, si_unit: str) -> str:
        """With a unit of the reader's system."""

    def solved_for(self, inputs: Json) -> Any:
        """The solver's result for other inputs. It runs in a request, so it must be quick."""


@dataclass(frozen=True)
class Plot:
    """It is offered if the job has every output in `needs`, and `when` agrees.

    `id` is part of its address. `frames` gives the captions of a slider.
    """

    id: str
    title: str
    chart: Callable[[View], Chart]
    needs: Sequence[str] = ()
    when: Callable[[View], bool] = lambda view: True
    frames: Callable[[View], Sequence[str]] = lambda view: ()


@dataclass(frozen=True)
class Derived:
    """A headline that is no output of its own. `value` gives None where it does not apply.

    Where it does, the output that it `replaces` is left out further down the headline.
    """

    name: str
    title: str
    unit: str
    description: str
    value: Callable[[View], float | str | None]
    replaces: str | None = None


@dataclass(frozen=True)
class Presentation:
    """Every part may be left out.

    `headline` lists outputs by importance, and a job leads with the first six that it has. By
    default they are the numbers as declared. `titles` is by dotted name, for outputs whose names
    do not read well. Without `plots`, each list among the outputs gets one. `sketch` is an SVG.
    """

    headline: Sequence[str | Derived] = ()
    titles: Mapping[str, str] = field(default_factory=dict)
    assumptions: Sequence[str] = ()
    plots: Sequence[Plot] | None = None
    sketch: Path | None = None
