"""Owners take turns in a queue."""

from tests.inputs import DRY, uncached
from tests.services.steps import claim, submit, succeed


def send(engine, owner, count=1):
    return [submit(engine, uncached(DRY), owner=owner).id for _ in range(count)]


def serve(engine, count):
    """The claims of one worker that solves so many, one after the other."""
    served = []
    for _ in range(count):
        served.append(claim(engine))
        succeed(served[-1])
    return served


def test_one_owners_thousand_jobs_do_not_starve_anothers_one(engine):
    many = send(engine, "sweep", 1000)
    assert [held.computation_id for held in serve(engine, 4)] == many[:4]
    running = claim(engine)
    (one,) = send(engine, "design")
    succeed(running)
    assert [held.computation_id for held in serve(engine, 3)] == [many[5], one, many[6]]


def test_owners_with_backlogs_alternate_however_late_one_came(engine):
    send(engine, "early", 30)
    serve(engine, 20)
    send(engine, "late", 10)
    assert [held.owner for held in serve(engine, 9)] == ["early"] + ["early", "late"] * 4


def test_a_stream_of_single_jobs_does_not_starve_a_backlog(engine):
    send(engine, "sweep", 20)
    for owner in "abc":
        send(engine, owner)
    served = []
    for _ in range(40):
        served += serve(engine, 1)
        if served[-1].owner != "sweep":
            send(engine, served[-1].owner)
    assert [held.owner for held in served].count("sweep") >= 10


def test_work_that_a_second_owner_joins_moves_up_to_their_turn(engine):
    send(engine, "sweep", 20)
    last = submit(engine, owner="sweep")
    submit(engine, owner="design")
    assert last.id in [held.computation_id for held in serve(engine, 3)]


def test_an_idempotency_key_is_its_owners_alone(engine):
    sent = [submit(engine, owner=owner, idempotency_key="1").id for owner in ("a", "b", None) * 2]
    assert sent[:3] == sent[3:]
    assert len(set(sent)) == 3
