"""The pages over plain HTTP: who gets what, and what is refused."""

import html
import re
import uuid

import pytest
import requests

from tests.inputs import DRY, changed, endless_film, roller

HTML = "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"
ROLLER = {
    "body_a.radius": "10 mm",
    "body_a.material": "steel",
    "body_b.material": "steel",
    "length": "20 mm",
    "load": "1 kN",
}


class Visitor(requests.Session):
    def __init__(self, url):
        super().__init__()
        self.url, self.trust_env = url, False
        self.headers.update({"Accept": HTML, "Connection": "close"})

    def request(self, method, url, **options):
        return super().request(method, self.url + url, timeout=90, **options)

    def token(self, page="/app/new/line-contact"):
        return re.search(r'name="csrf_token" value="(\w+)"', self.get(page).text)[1]

    def send_form(self, path, fields=None, **options):
        return self.post(path, data={"csrf_token": self.token(), **(fields or {})}, **options)


def signed_in(team, key, **query):
    visitor = Visitor(team.url)
    visitor.answer = visitor.send_form("/app/sign-in", {"key": key}, params=query)
    return visitor


@pytest.mark.parametrize(
    ("accept", "media_type"),
    [
        (HTML, "text/html"),
        ("text/html", "text/html"),
        ("*/*", "application/json"),
        (None, "application/json"),
        ("application/json, text/html", "application/json"),
        ("text/html, image/gif, image/jpeg, *; q=.2, */*; q=.2", "application/json"),
    ],
)
def test_only_a_browser_gets_pages_at_the_root_and_at_a_job(any_api, accept, media_type):
    caller = any_api.sending({"Accept": accept})
    for path in ("/", any_api.submit(DRY)):
        assert caller.get(path).headers["Content-Type"].startswith(media_type)
        assert "Accept" in caller.request("GET", path, allow_redirects=False).headers["Vary"]


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/", 200),
        ("/nowhere", 404),
        ("/app/new/nothing", 404),
        ("/app/jobs/nothing", 404),
        ("/app/jobs?after=nothing", 404),
        ("/app/jobs?q=%00&status=x&process=%00", 200),
        ("/app/compare?job=one", 422),
        ("/app/sign-out", 405),
    ],
)
def test_pages_and_their_errors_are_html_under_a_strict_policy(any_api, path, status):
    page = Visitor(any_api.url).get(path)
    assert (page.status_code, page.headers["Content-Type"]) == (status, "text/html; charset=utf-8")
    policy = page.headers["Content-Security-Policy"]
    assert "unsafe" not in policy
    assert {"default-src 'none'", "frame-ancestors 'none'", "base-uri 'none'"} <= {
        *policy.split("; ")
    }


def test_a_form_counts_only_with_this_browsers_token_and_from_this_site(any_api):
    visitor, label = Visitor(any_api.url), str(uuid.uuid4())
    own, fields = visitor.token(), ROLLER | {"job.label": label}
    for token, headers in (
        ("", {}),
        ("é", {}),
        (Visitor(any_api.url).token(), {}),
        (own, {"Sec-Fetch-Site": "same-site"}),
    ):
        for path in ("/app/new/line-contact", "/app/sign-out", "/app/jobs/any/cancel"):
            sent = visitor.post(path, data=fields | {"csrf_token": token}, headers=headers)
            assert sent.status_code == 403
    assert any_api.get("/jobs", label=label).json()["jobs"] == []


def test_a_form_sent_twice_makes_one_job_and_a_changed_one_another(any_api):
    visitor, fields = Visitor(any_api.url), ROLLER | {"once": uuid.uuid4().hex}
    first, again, changed = (
        visitor.send_form("/app/new/line-contact", fields | change).url
        for change in ({}, {}, {"load": "2 kN"})
    )
    assert first == again != changed


def test_a_failed_job_gives_its_reason_and_a_solved_one_its_warnings(any_api):
    visitor = Visitor(any_api.url)
    too_wide = changed(DRY, {"seat.material": "polyethylene", "contact_angle": "88 deg"})
    assert (
        "limiting angle"
        in visitor.get(
            any_api.execute(too_wide).json()["links"][0]["href"].removeprefix(any_api.url)
        ).text
    )
    results = any_api.execute(roller("9 MN"), process="line-contact").json()
    text = html.unescape(visitor.get(f"/jobs/{results['provenance']['jobID']}").text)
    assert results["warnings"]
    assert all(warning["message"] in text for warning in results["warnings"])


def test_the_history_finds_part_of_a_text_in_any_case(api):
    visitor, mark = Visitor(api.url), uuid.uuid4().hex
    labels = ["Hüftkopf Ø28 (neu)", "50% load", "500 load", "a_b", "axb", "back\\slash"]
    for label in labels:
        api.submit(roller(1), process="line-contact", label=label, reference=f"PN-{mark}")

    def found(**query):
        text = html.unescape(
            visitor.get("/app/jobs", params={"part_number": mark[2:].upper()} | query).text
        )
        return [label for label in labels if f">{label}</a>" in text]

    assert found() == found(q="pn-") == labels
    for words, expected in {"HÜFT": 0, "ø28 (NEU": 0, "0%": 1, "_": 3, "\\": 5}.items():
        assert found(q=words) == found(label=words) == [labels[expected]]
    assert found(q="ü.t") == found(owner="load") == []
    assert api.get("/jobs", reference=mark).json()["jobs"] == []


def test_the_history_is_paged(any_api):
    visitor, label = Visitor(any_api.url), uuid.uuid4().hex
    jobs = [any_api.submit(roller(1), process="line-contact", label=label) for _ in range(27)]
    first = visitor.get("/app/jobs", params={"q": label}).text
    after = re.search(r'name="after" value="(.+?)"', first)[1]
    second = visitor.get("/app/jobs", params={"q": label, "after": after}).text
    assert re.findall(r'href="/app(/jobs/[\w-]+)"', first + second) == jobs[::-1]


def test_the_cookie_reads_the_api_but_changes_nothing_there(team):
    key = team.keys["design"]
    visitor, job = signed_in(team, key), team.server.api.using(key).submit(DRY)
    cookie = visitor.answer.history[0].headers["Set-Cookie"]
    assert {"HttpOnly", "SameSite=Lax", "Path=/hub"} <= {*cookie.split("; ")}
    assert key not in cookie
    assert key.encode().hex() not in cookie
    visitor.headers["Accept"] = "*/*"
    assert visitor.get(f"{job}/results?wait=60").ok
    for refused in (
        visitor.delete(job),
        visitor.post("/processes/conformal-contact/execution", json={"inputs": DRY}),
        visitor.post("/uploads", data=b"1"),
        visitor.get("/processes/line-contact/value", params=ROLLER | {"output": "half_width"}),
        team.server.api.get("/"),
    ):
        assert (refused.status_code, refused.json()["code"]) == (401, "key-required")


def test_a_session_ends_with_its_key_and_cannot_be_altered(team):
    visitor = signed_in(team, team.server.admin("keys", "create", "leaver"))
    token = visitor.cookies["tribohub_session"]
    number, ends, rest = token.split(".", 2)

    def status(token):
        return (
            team.server.api.sending({"Cookie": f"tribohub_session={token}"})
            .get("/jobs")
            .status_code
        )

    assert status(token) == 200
    for altered in (
        f"1.{ends}.{rest}",
        f"99.{ends}.{rest}",
        f"{number}.{int(ends) + 1}.{rest}",
        "x",
    ):
        assert status(altered) == 401
    team.server.admin("keys", "revoke", "leaver")
    assert status(token) == 401
    assert "/app/sign-in" in visitor.get("/app/jobs").url


def test_a_member_cancels_only_their_own_job(team):
    api = team.server.api.using(team.keys["design"])
    job = api.submit(endless_film())
    other, own = signed_in(team, team.keys["testing"]), signed_in(team, team.keys["design"])
    assert "/cancel" not in other.get(job).text
    assert other.send_form(f"/app{job}/cancel").status_code == 403
    assert api.status(job) != "dismissed"
    own.send_form(f"/app{job}/cancel")
    assert api.status(job) == "dismissed"


@pytest.mark.parametrize(
    "wanted", ["//a.example", "https://a.example/app/x", "/\\a.example", "/app/../../x"]
)
def test_signing_in_leads_to_no_other_site(team, wanted):
    fields = {"key": team.keys["design"]}
    options = {"params": {"next": wanted}, "allow_redirects": False}
    answer = Visitor(team.url).send_form("/app/sign-in", fields, **options)
    assert answer.headers["Location"] == "/hub/"
