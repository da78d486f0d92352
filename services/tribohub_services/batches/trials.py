"""Trying a sweep's cases before it is sent, for a form, where a fault is easily mended."""

import time

from sqlalchemy import Engine

from tribohub_services.batches.normalising import Normaliser
from tribohub_services.batches.plans import Errors, Layout, Plan
from tribohub_services.batches.shared_inputs import require_sound
from tribohub_services.declaration import within
from tribohub_services.schemas import InvalidRequestError
from tribohub_services.settings import Limits
from tribohub_services.submission import Order
from tribohub_services.uploads import uses

_MOST_SECONDS = 3
"""After these, the rest are left to the workers."""


def require_a_valid_case(engine: Engine, order: Order, plan: Plan, limits: Limits) -> None:
    """If every case is invalid, raises InvalidRequestError with the first one's faults."""
    layout, normalised = Layout(order.typed, plan.varied), Normaliser(order.process)
    deadline, first = time.monotonic() + _MOST_SECONDS, Errors()
    with uses.at_hand(engine), within(limits):
        require_sound(order.process, layout)
        for case in plan.cases:
            if time.monotonic() > deadline:
                return
            try:
                normalised(layout.inputs(case.cells))
            except InvalidRequestError as error:
                first = first or error.errors
            else:
                return
    swept = {one.name for one in plan.varied}
    raise InvalidRequestError(
        {f"sweep.{name}" if name in swept else name: texts for name, texts in first.items()}
    )
