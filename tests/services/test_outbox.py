"""The life of a webhook, with the waits skipped."""

import itertools
from datetime import timedelta

import pytest
from sqlalchemy import select

from tests.services.steps import claim, move_back, submit, succeed
from tribohub_services import jobs
from tribohub_services.tables import now, webhooks
from tribohub_services.webhooks import outbox, receivers
from tribohub_services.webhooks.outbox import Fault, Subscription

ORIGIN = "https://plm.example:443"


@pytest.fixture
def row(engine):
    receivers.allow(engine, ORIGIN)
    submit(engine, subscription=Subscription({"successUri": "HTTPS://PLM.example?a"}, "/jobs"))
    assert outbox.ready(engine, [], 9) == []
    succeed(claim(engine))
    (ready,) = outbox.ready(engine, [], 9)
    return ready


def test_of_two_workers_one_takes_a_webhook_and_if_it_dies_it_is_taken_again(engine, row):
    first = outbox.take(engine, row)
    assert (first.origin, first.target) == (ORIGIN, "/?a")
    assert (outbox.take(engine, row), outbox.ready(engine, [], 9)) == (None, [])
    move_back(engine, webhooks.c.due, seconds=1)
    second = outbox.take(engine, *outbox.ready(engine, [], 9))
    assert (second.id, second.body, second.attempt) == (first.id, first.body, 2)


def test_the_waits_grow_and_a_webhook_is_given_up_after_about_three_days(engine, row):
    waits = []
    while rows := outbox.ready(engine, [], 9):
        outbox.settle(engine, outbox.take(engine, *rows), Fault("No answer"))
        with engine.connect() as connection:
            due = connection.scalar(select(webhooks.c.due))
        waits += [due - now()] if due else []
        move_back(engine, webhooks.c.due, seconds=1)
    assert waits[:8] == sorted(waits[:8])
    assert timedelta(days=2.7) < sum(waits, timedelta()) < timedelta(days=3.6)
    assert outbox.by_receiver(engine) == [(ORIGIN, 0, 0, 1)]


def test_a_job_that_is_withdrawn_just_as_its_success_is_seen_is_told_of_once(engine):
    receivers.allow(engine, ORIGIN)
    submit(engine), succeed(claim(engine))
    for order in itertools.permutations(range(4), 2):
        job = submit(
            engine,
            subscription=Subscription(dict.fromkeys(("successUri", "failedUri"), ORIGIN), ""),
        )
        seen = outbox.ready(engine, [], 9)
        jobs.dismiss(engine, job)
        seen += outbox.ready(engine, [], 9)
        taken = [outbox.take(engine, seen[n]) for n in order]
        taken += [outbox.take(engine, row) for row in outbox.ready(engine, [], 9)]
        assert len([delivery for delivery in taken if delivery]) == 1
