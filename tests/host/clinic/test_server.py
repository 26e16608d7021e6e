"""What the page's server refuses, and what it does when it is killed. No browser is needed."""

import json
import mimetypes
import os
import ssl
import subprocess
import time
from contextlib import closing, contextmanager
from http.client import HTTPConnection, HTTPSConnection

import pandas as pd
import pytest

import footfall
from children import FOOTFALL, child
from footfall.clinic.door import LOOPBACK, Door
from footfall.clinic.folder import Folder
from footfall.clinic.protocols import PROTOCOLS
from footfall_sim import Walker
from footfall_sim.clinic import route_of
from simulated_clinic import simulated_clinic

JSON = {"Content-Type": "application/json"}


COOKIES = {}  # by port


def ask(port, path, headers=(), body=None, tls=None):
    link = HTTPSConnection(LOOPBACK, port, context=tls) if tls else HTTPConnection(LOOPBACK, port)
    with closing(link):
        headers = {"Cookie": COOKIES.get(port, "")} | dict(headers)
        link.request("GET" if body is None else "POST", path, body, headers)
        reply = link.getresponse()
        return reply.status, reply.read().decode(), reply.headers


def log_in(url):
    port, query = url.strip().rpartition(":")[2].split("/")
    COOKIES[int(port)] = ask(int(port), f"/{query}")[2]["Set-Cookie"].split(";")[0]
    return int(port)


def act(port, action, **given):
    status, text, _ = ask(port, f"/api/{action}", JSON, json.dumps(given))
    return status, json.loads(text).get("error")


def state_when(port, holds):
    while not holds(state := json.loads(ask(port, "/api/state")[1])):
        time.sleep(0.1)
    return state


def all_connected(state):
    return sum(hub["link"] == "connected" and not hub["is_home"] for hub in state["hubs"]) == 3


@pytest.fixture(scope="module")
def port(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clinic")
    (folder / "torn.db").write_bytes(b"not a capture" * 100)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FOOTFALL_KEYS", str(folder / "keys.json"))
        patch.setitem(mimetypes.types_map, ".js", "text/plain")  # as Windows may have it
        with simulated_clinic(folder, 3) as clinic:
            assert clinic.door.host == LOOPBACK
            yield log_in(clinic.door.url)


@pytest.mark.parametrize("path", ["/", "/api/people", "/records/x/report.html"])
def test_a_foreign_host_or_origin_is_refused(port, path):
    for headers in (
        {"Host": f"clinic.example:{port}"},
        {"Host": f"127.0.0.1.example:{port}"},
        {"Host": f"192.0.2.1:{port}"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://clinic.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ):
        assert ask(port, path, headers)[0] == 403
        assert ask(port, "/api/end-visit", JSON | headers, "{}")[0] == 403
    assert ask(port, path, {"Host": f"localhost:{port}"})[0] != 403


def test_another_site_may_link_to_the_page_but_not_frame_it_or_post_to_it(port):
    status, _, headers = ask(port, "/", {"Sec-Fetch-Site": "cross-site"})
    assert (status, "frame-ancestors 'none'" in headers["Content-Security-Policy"]) == (200, True)
    assert ask(port, "/api/people", {"Sec-Fetch-Site": "same-site"})[0] == 403
    assert ask(port, "/api/end-visit", {"Content-Type": "text/plain"}, "{}")[0] == 403


def test_what_makes_no_sense_is_refused_in_words(port):
    state_when(port, all_connected)
    for action, given, words in (
        ("start-visit", {"participant": " ", "hubs": []}, "identifier"),
        ("start-visit", {"participant": "P\0", "hubs": []}, "plain letters"),
        ("start-visit", {"participant": ["P"]}, "no sense"),
        ("start-visit", {"participant": "P", "age": 400, "hubs": []}, "the age must be"),
        ("start-visit", {"participant": "P", "back_height_m": 100, "hubs": []}, "height"),
        ("start-visit", {"participant": "P", "hubs": []}, "no hub is ticked"),
        ("start-visit", {"participant": "P", "hubs": ["left-sim"] * 2}, "one hub for each"),
        ("start-test", {"test": "tug"}, "no visit"),
        ("blink", {"address": "nobody"}, "no hub"),
        ("correct", {"record": "../x"}, "no record"),
        ("send-home", {"hub": "left-sim", "participant": "P"}, "no hub for home"),
    ):
        status, error = act(port, action, **given)
        assert (status, words in error) == (400, True), error
    assert ask(port, "/api/blink", JSON, "[1")[0] == 400


def test_even_this_computer_needs_the_token_and_a_script_is_served_as_one(port):
    for path in ("/", "/?token=wrong", "/api/people", "/api/state", "/main.js"):
        assert ask(port, path, {"Cookie": ""})[0] == 403
    assert ask(port, "/main.js")[2]["Content-Type"].startswith("text/javascript")
    (torn,) = json.loads(ask(port, "/api/people")[1])["set_aside"]
    assert (torn["name"], "damaged" in torn["fault"]) == ("torn", True)


def test_a_tablet_gets_https_and_the_opened_browser_a_ticket_that_serves_once(tmp_path):
    tablet = Door.for_a_tablet(LOOPBACK, 0)
    tls = ssl.create_default_context(cafile=tablet.certificate)
    with simulated_clinic(tmp_path, 1, tablet) as clinic:
        ticket = f"/?ticket={clinic.door.ticket}"
        assert [ask(clinic.door.port, ticket)[0] for _ in range(2)] == [303, 403]
        assert ask(tablet.port, f"/api/people?token={tablet.token}", tls=tls)[0] == 403
        status, _, headers = ask(tablet.port, f"/?token={tablet.token}", tls=tls)
        cookie = {"Cookie": headers["Set-Cookie"].split(";")[0]}
        assert status == 303
        assert all(word in headers["Set-Cookie"] for word in ("HttpOnly", "Secure", "Max-Age"))
        assert ask(tablet.port, "/tablet.svg", cookie, tls=tls)[1].count("xmlns") == 1
    again = Door.for_a_tablet(LOOPBACK, 0)
    again.listener.close()
    assert (again.token, again.fingerprint) == (tablet.token, tablet.fingerprint)


def test_a_folder_has_one_server(tmp_path, footfall_command):
    with Folder(tmp_path).claimed():
        status, said = footfall_command("clinic", "--out", tmp_path, "--port", 0, "--no-browser")
    assert (status, "another footfall clinic is serving" in said) == (1, True)


def test_a_busy_port_says_what_to_do(port, tmp_path, footfall_command):
    status, said = footfall_command("clinic", "--out", tmp_path / "new", "--port", port)
    assert (status, "running already" in said, (tmp_path / "new").exists()) == (1, True, False)


@pytest.mark.parametrize("test", [test for test in PROTOCOLS if test != "walk-6min"])
def test_the_simulated_person_performs_each_test_so_that_it_is_scored(test):
    course_m = PROTOCOLS[test].course_m
    walker = Walker(route_of(test, course_m, 1.0), speed_m_s=1.0, cadence=104, limp=0.2)
    trial = {"trial": [test], "start_s": 1.6, "end_s": walker.duration_s, "course_m": course_m}
    results = footfall.analyze(
        {site: walker.imu(site) for site in ("left_foot", "right_foot", "lower_back")},
        trials=pd.DataFrame(trial),
    )
    assert results.trials["score"].notna().all()
    assert not [text for text in results.summary["warnings"] if text.startswith("trial")]


@contextmanager
def command(folder):
    words = ["clinic", "--out", folder, "--simulate", "--port", 0, "--no-browser"]
    with child(
        *FOOTFALL, *words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as run:
        yield run, log_in(run.stdout.readline())


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="it sends signals")
def test_a_killed_server_offers_its_visit_and_its_hubs_are_still_out(tmp_path):
    hubs = ["left-sim", "right-sim", "back-sim"]
    with command(tmp_path) as (run, port):
        state_when(port, lambda state: all_connected(state) and state["home"])
        hub = state_when(port, bool)["home"][0]["name"]
        act(port, "send-home", hub=hub, participant="P02", back_height_m=1.0, zone="UTC")
        act(port, "start-visit", participant="P01", age=70, hubs=hubs)
        state = state_when(
            port, lambda s: s["visit"] and all_connected(s) and "wearer" in s["home"][0]
        )
        record = state["visit"]["record"]
        assert act(port, "start-visit", participant="P02", hubs=hubs)[0] == 400
        act(port, "start-test", record=record, test="walk-10m", course_m=10)
        state_when(port, lambda s: s["now_s"] > s["visit"]["running"]["go_s"] + 14)
        act(port, "stop-test", record=record)
        first = state_when(port, lambda s: "card" in s["visit"]["result"])["visit"]["result"]
        run.kill()
    with command(tmp_path) as (run, port):
        state = state_when(port, lambda s: any(hub["wearer"] == "P02" for hub in s["hubs"]))
        assert (state["visit"], state["unfinished"][0]["can_resume"]) == (None, True)
        act(port, "resume-visit", record=record)
        visit = state_when(port, lambda s: "card" in (s["visit"]["result"] or ()))["visit"]
        assert (visit["participant"], visit["person"]["age"]) == ("P01", 70)
        assert visit["result"]["card"] == first["card"]
        state_when(port, all_connected)
        act(port, "end-visit", record=record)
        assert not state_when(port, lambda state: not state["visit"])["unfinished"]
        run.terminate()
        assert (run.wait(), "Traceback" in run.stdout.read()) == (0, False)
    assert footfall.analyze(tmp_path / f"{record}.db").trials["trial"].tolist() == ["10MWT"]
