"""The pages over plain HTTP: who gets what, and what is refused."""

import html
import io
import json
import re
import uuid

import openpyxl
import pytest
import requests

from tests import batches
from tests.inputs import DRY, changed, endless_film, roller
from tribohub_api.web.forms.deriving import controls_of
from tribohub_api.web.wording import about_outcome
from tribohub_services.processes import PROCESSES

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


def sent_again(api, job, process="line-contact"):
    """Its downloaded rows, once they have given the same cases. A failed case has no hash."""

    def hashes(job):
        cases = batches.cases(api, job)
        return [case.get("results", {}).get("provenance", {}).get("input_hash") for case in cases]

    before, book = hashes(job), Visitor(api.url).get(f"/app{job}/cases.xlsx").content
    assert hashes(batches.send(api, process, data=book)) == before
    return list(openpyxl.load_workbook(io.BytesIO(book)).active.values)


def test_downloaded_cases_are_the_same_cases_and_what_failed_fails_again(any_api):
    table = (
        'label,body_a.radius [mm],load [kN]\na,3.175,2.5\nb,5,"1,125"\nc,5,1,500\nd,0.125 in,1\n'
    )
    query = {"inputs": json.dumps(roller(1))}
    job = batches.send(any_api, data=table.encode(), params=query)
    header, *rows = sent_again(any_api, job)
    radii = [row[header.index("body_a.radius")] for row in rows]
    assert radii == ["3.175 mm", "5 mm", "unread: c,5,1,500", "0.125 in"]
    assert [row[header.index("load [kN]")] for row in rows] == [2.5, "unread: 1,125 kN", "?", 1]
    assert any_api.get(job).json()["failed_cases"] == 2
    for page in (job, "/app/jobs"):
        assert '"status partly">2 of 4 failed<' in Visitor(any_api.url).get(page).text
    assert (
        "unread: c,5,1,500"
        in Visitor(any_api.url).get(f"/app/new/line-contact?from={job[6:]}&case=3").text
    )

    swept = {"load": ["1,5 kN", "1.125 kN", "1.125", 900, "1/3 kN", "1,125 kN"]}
    sent_again(any_api, batches.sweep(any_api, swept | {"body_a.material": ["steel", {"x": 1}]}))


@pytest.mark.parametrize(
    ("process", "varied", "words"),
    [
        ("conformal-contact", "approach", "approach"),
        ("squeeze-film", "lubricant.viscosity", "choose a custom lubricant"),
    ],
)
def test_a_sweep_with_no_valid_case_comes_back_as_its_form(any_api, process, varied, words):
    inputs = PROCESSES[process].example | {"lubricant": "water"}
    fields = controls_of(PROCESSES[process]).texts(inputs) | {
        "sweep.first.input": varied,
        "sweep.first.values:form": "list",
        "sweep.first.values": "1e-6\n2e-6",
    }
    page = Visitor(any_api.url).send_form(f"/app/new/{process}/sweep", fields)
    assert page.status_code == 422
    assert words in re.search(r'<p class="error">(.*?)</p>', page.text)[1]


def test_only_a_solved_single_job_links_to_its_plots(any_api):
    batch = batches.sweep(any_api, {"load": [1]})
    single = any_api.submit(roller(1), process="line-contact")
    for job, count in ((batch, 0), (single, 1)):
        any_api.results(job)
        links = [link["href"] for link in any_api.get(job).json()["links"]]
        assert links.count(f"{any_api.url}{job}/plots") == count


def test_an_outcome_has_no_help_on_the_other_outcomes():
    description = "film-closed: it sealed. pulled-apart: it let go."
    assert about_outcome(description, "completed") == ""
    assert about_outcome(description, "pulled-apart") == "it let go."


def test_a_form_sent_after_its_session_keeps_its_text_through_signing_in(team):
    def submit(page, **more):
        action = html.unescape(re.search(r'action="/hub(.*?)"', page.text)[1])
        fields = re.findall(r'type="hidden" name="(.*?)" value="(.*?)"', page.text)
        return visitor.post(action, data={k: html.unescape(v) for k, v in fields} | more)

    visitor, fields = Visitor(team.url), ROLLER | {"job.label": "<Kept>"}
    foreign = visitor.post(
        "/app/new/line-contact", data=fields, headers={"Sec-Fetch-Site": "cross-site"}
    )
    assert "Kept" not in foreign.text
    visitor.cookies.clear()
    asked = submit(visitor.post("/app/new/line-contact", data=fields), key="wrong")
    form = submit(submit(asked, key=team.keys["design"]), carry="")
    assert form.url == f"{team.url}/app/new/line-contact"
    assert 'value="&lt;Kept&gt;"' in form.text
