"""Webhooks, against receivers on loopback. Signatures are checked by the standard's own library."""

import ssl
import threading
from contextlib import ExitStack
from dataclasses import replace

import pytest
import trustme
from standardwebhooks import Webhook, WebhookVerificationError

from tests.inputs import DRY, DRY_LOAD, changed, endless_film, uncached
from tests.receivers import receiver
from tests.server.test_docs import executed
from tests.servers import eventually
from tribohub_services.webhooks.outbox import Delivery
from tribohub_worker import sending

NO_SOLUTION = changed(DRY, {"seat.material": "polyethylene", "contact_angle": "88 deg"})


@pytest.fixture
def allowed(server):
    """Starts a receiver that the server may send to."""

    def start(*answer):
        started = stack.enter_context(receiver(*answer))
        started.secret = server.admin("webhooks", "allow", started.url)
        stack.callback(server.admin, "webhooks", "remove", started.url)
        return started

    with ExitStack() as stack:
        yield start


def verified(plm, path, count=1):
    eventually(lambda: len(plm.at(path)) >= count)
    return [Webhook(plm.secret).verify(post.body, post.headers) for post in plm.at(path)]


def outcomes(server, job):
    records = server.log(job_id=job.removeprefix("/jobs/"))
    return [record["message"].split()[1] for record in records if "receiver" in record]


def test_a_solved_or_cached_job_is_announced_once_with_a_signed_status(api, allowed):
    plm, inputs = allowed(), uncached(DRY, 1e-4)
    for path in ("/solved?token=a%20b", "/cached"):
        uris = {"successUri": plm.url + path, "failedUri": plm.url + "/failed"}
        job = api.submit(inputs, subscriber=uris, label="Größe 股", reference="4711")
        (event,) = verified(plm, path)
        assert (event["type"], event["data"]) == ("job.successful", api.get(job).json())
        post, documented = plm.posts[-1], executed("docs/integration.md")["results_address"]
        results = api.get(documented(plm.secret, post.body, post.headers)).json()
        assert results["load"] == pytest.approx(DRY_LOAD, rel=1e-4)
    first, second = plm.posts
    assert first.headers["webhook-id"] != second.headers["webhook-id"]
    with pytest.raises(WebhookVerificationError):
        Webhook(allowed().secret).verify(first.body, first.headers)


def test_a_start_a_failure_and_a_cancel_are_announced(api, allowed):
    plm = allowed()
    api.submit(NO_SOLUTION, subscriber=plm.url + "/end")
    (event,) = verified(plm, "/end")
    assert (event["type"], event["data"]["failure"]) == ("job.failed", "no-solution")
    uris = {name: f"{plm.url}/{name}" for name in ("successUri", "inProgressUri", "failedUri")}
    job = api.submit(endless_film(), subscriber=uris)
    assert verified(plm, "/inProgressUri")[0]["type"] == "job.running"
    api.cancel(job)
    assert verified(plm, "/failedUri")[0]["type"] == "job.dismissed"
    assert len(plm.posts) == 3


def test_a_refused_webhook_is_sent_again_unchanged_and_no_redirect_is_followed(server, allowed):
    elsewhere = allowed()
    answers = {"/busy": (500, {}), "/moved": (307, {"Location": elsewhere.url}), "/gone": (410, {})}
    plm = allowed(lambda path: answers.pop(path, (200, {})))
    jobs = [server.api.submit(DRY, subscriber=plm.url + path) for path in [*answers]]
    for path in ("/busy", "/moved"):
        first, second = verified(plm, path, 2)
        assert first == second
        assert len({post.headers["webhook-id"] for post in plm.at(path)}) == 1
    expected = [["postponed", "delivered"], ["postponed", "delivered"], ["abandoned"]]
    eventually(lambda: [outcomes(server, job) for job in jobs] == expected)
    assert elsewhere.posts == []
    rows = [line.split() for line in server.admin("webhooks", "list").splitlines()]
    assert [plm.url, "2", "0", "1"] in rows
    assert plm.secret not in server.output()


def test_a_receiver_that_hangs_delays_no_other(api, allowed):
    released = threading.Event()
    stuck, plm = allowed(lambda _: released.wait(60) and (200, {})), allowed()
    try:
        for _ in range(40):
            api.submit(DRY, subscriber=stuck.url)
        api.submit(DRY, subscriber=plm.url)
        verified(plm, "/")
        assert len(stuck.posts) < 40
    finally:
        released.set()
    assert len(verified(stuck, "/", 40)) == 40


def test_a_host_that_is_not_allowed_is_refused_and_makes_no_job(api, allowed):
    plm = allowed()
    with receiver() as other:
        own = plm.url.removeprefix("http://")
        for uri in (
            other.url,
            f"https://{own}",
            f"http://{own}@{other.url.removeprefix('http://')}",
            f"{other.url}\\@{own}",
            f"{other.url}#@{own}",
            f"{plm.url}/a\r\nHost: b",
            f"{plm.url}/é",
            f"ftp://{own}",
        ):
            uris = {"successUri": plm.url, "failedUri": uri}
            response = api.execute(DRY, subscriber=uris, label="not allowed")
            assert list(response.json()["errors"]) == ["subscriber.failedUri"]
    assert api.get("/jobs", label="not allowed").json()["jobs"] == []


def test_a_host_that_is_no_longer_allowed_is_sent_nothing(server):
    with receiver() as plm:
        server.admin("webhooks", "allow", plm.url)
        job = server.api.submit(endless_film(), subscriber=plm.url)
        server.admin("webhooks", "remove", plm.url)
        server.api.cancel(job)
        eventually(lambda: outcomes(server, job) == ["abandoned"])
    assert plm.posts == []


DELIVERY = Delivery("msg_1", 1, "job", "process", "", "/", "whsec_" + "A" * 32, "{}")


def test_over_tls_only_a_trusted_certificate_is_sent_to(monkeypatch):
    authority, tls = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    with receiver(tls=tls) as plm, authority.cert_pem.tempfile() as file:
        delivery = replace(DELIVERY, origin=plm.url)
        assert "CERTIFICATE_VERIFY_FAILED" in sending.send(delivery).reason
        monkeypatch.setenv("SSL_CERT_FILE", file)
        assert sending.send(delivery) is None
    assert len(plm.posts) == 1


def test_a_receiver_may_ask_for_time():
    with receiver(lambda _: (429, {"Retry-After": "120"})) as plm:
        assert sending.send(replace(DELIVERY, origin=plm.url)).wait == 120
