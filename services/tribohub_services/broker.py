"""The broker, which is only a doorbell: it says that there is work, or that some has ended."""

import logging
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NoReturn
from urllib.parse import urlsplit

from celery import Celery
from kombu.exceptions import KombuError
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from tribohub_services.settings import SetupError

SHORT, LONG = QUEUES = ("short", "long")
SOLVE_TASK = "tribohub.solve"

_LONGEST_SHORT_SECONDS = 0.5
_ENDINGS = "tribohub:endings"
_QUIET_SECONDS = 3
_UNREACHABLE = (KombuError, RedisError, OSError)

logger = logging.getLogger(__name__)


def queue_for(cost_seconds: float) -> str:
    return SHORT if cost_seconds <= _LONGEST_SHORT_SECONDS else LONG


class Broker:
    def __init__(self, url: str, patience: float = 1) -> None:
        """`patience` is how many seconds to wait for a broker that does not answer."""
        if urlsplit(url).scheme not in ("redis", "rediss", "redis+socket"):
            raise SetupError("TRIBOHUB_BROKER_URL must be a Redis URL, as in redis://HOST:6379/0.")
        self.celery = Celery("tribohub", set_as_current=False, fixups=[])
        self.celery.conf.update(
            # These two outrank a CELERY_BROKER_URL that some other program left in the environment.
            broker_read_url=url,
            broker_write_url=url,
            # Leases recover lost work. Late acknowledgement would start a long task again while
            # it ran, and a worker with an unacknowledged message never gets over a broker restart.
            task_acks_late=False,
            broker_transport_options={
                "ack_emulation": False,
                "socket_timeout": patience,
                "socket_connect_timeout": patience,
                "max_retries": 0,
                "global_keyprefix": "tribohub:",
            },
            task_ignore_result=True,
            task_publish_retry=False,
            task_default_queue=SHORT,
            broker_connection_retry_on_startup=True,
            broker_connection_max_retries=None,
            broker_pool_limit=64,
            # A busy worker must leave waiting work to the others.
            worker_prefetch_multiplier=1,
            worker_disable_prefetch=True,
            worker_enable_prefetch_count_reduction=False,
            worker_enable_remote_control=False,
            worker_lost_wait=0.1,
            worker_cancel_long_running_tasks_on_connection_loss=False,
        )

        self._redis = _client(url, patience)
        self._quiet_until = 0.0

    def ring(self, queue: str, times: int = 1) -> None:
        """Each ring has a worker take the queue's next work from the database.

        One that is lost does no harm: workers ring again when work waits in a silent queue.
        """
        with self._if_there() as there:
            for _ in range(times if there else 0):
                # The least that Celery's message protocol allows; send_task takes twice as long.
                with self.celery.producer_pool.acquire(block=True) as producer:
                    headers = {"task": SOLVE_TASK, "id": str(uuid.uuid4())}
                    producer.publish([[queue], {}, {}], routing_key=queue, headers=headers)

    def tell_ended(self, computation_id: str) -> None:
        with self._if_there() as there:
            if there:
                self._redis.publish(_ENDINGS, computation_id)

    def listen(self, on_ended: Callable[[str | None], None]) -> NoReturn:
        """Pass on each `tell_ended`, for ever; and None, whenever some may have been missed."""
        while True:
            with suppress(*_UNREACHABLE), self._redis.pubsub() as endings:
                endings.subscribe(_ENDINGS)
                while True:
                    message = endings.get_message(timeout=60)
                    if message and message["type"] in ("message", "subscribe"):
                        on_ended(message["data"].decode() if message["type"] == "message" else None)
            time.sleep(1)

    def waiting(self, queue: str) -> int | None:
        """How many messages the queue holds; None if the broker cannot be reached."""
        try:
            with self.celery.connection_for_write() as connection:
                connection.ensure_connection(max_retries=0)
                channel: Any = connection.default_channel
                return int(channel.queue_declare(queue).message_count)
        except _UNREACHABLE:
            return None

    @contextmanager
    def _if_there(self) -> Iterator[bool]:
        """After a failure the broker is left alone for a while, so that it delays few callers."""
        try:
            yield time.monotonic() >= self._quiet_until
        except _UNREACHABLE as error:
            self._quiet_until = time.monotonic() + _QUIET_SECONDS
            logger.warning("The broker cannot be reached: %s", error)


def _client(url: str, patience: float) -> Redis:
    """Celery and redis-py spell a socket's address differently."""
    own = url.replace("redis+socket://", "unix://", 1).replace("virtual_host=", "db=")
    return Redis.from_url(
        own,
        socket_timeout=patience,
        socket_connect_timeout=patience,
        retry=Retry(NoBackoff(), 0),
    )
