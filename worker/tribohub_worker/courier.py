"""Empties the outbox, a few webhooks at a time for each receiver, so a dead one delays no other."""

import logging
import threading
from collections import Counter
from contextlib import suppress

from tribohub_services.database import AWAY
from tribohub_services.webhooks import outbox
from tribohub_services.webhooks.outbox import Delivery
from tribohub_worker.rounds import ParentDatabase, Rounds
from tribohub_worker.sending import send

_ROUND_SECONDS = 0.5
_AT_ONCE_EACH = 4
_ROWS_AT_ONCE = 16

logger = logging.getLogger(__name__)


class Courier:
    def __init__(self, database: ParentDatabase) -> None:
        self._database = database
        self._under_way: dict[threading.Thread, str] = {}
        self._leaving = False
        self._rounds = Rounds("courier", self._dispatch, _ROUND_SECONDS)

    def start(self) -> None:
        self._rounds.start()

    def stop(self) -> None:
        """An attempt that is cut short falls due again by itself."""
        self._leaving = True
        for thread in list(self._under_way):
            thread.join(timeout=0.5)

    def _dispatch(self) -> None:
        if self._leaving:
            return
        load = Counter(list(self._under_way.values()))
        busy = [origin for origin, count in load.items() if count >= _AT_ONCE_EACH]
        with self._database() as engine:
            rows = outbox.ready(engine, busy, _ROWS_AT_ONCE)
            for row in rows:
                if load[row["hook_origin"]] < _AT_ONCE_EACH and (taken := outbox.take(engine, row)):
                    load[taken.origin] += 1
                    thread = threading.Thread(target=self._deliver, args=[taken], daemon=True)
                    self._under_way[thread] = taken.origin
                    thread.start()
        if len(rows) == _ROWS_AT_ONCE:
            self._rounds.wake()

    def _deliver(self, delivery: Delivery) -> None:
        try:
            fault = send(delivery)
            with suppress(*AWAY), self._database() as engine:
                outbox.settle(engine, delivery, fault)
        except Exception:
            logger.exception("Webhook %s could not be sent", delivery.id)
        finally:
            del self._under_way[threading.current_thread()]
            self._rounds.wake()
