"""The page in a real browser, with the simulator's hubs behind it."""

import asyncio
import json
import re
import time
import zipfile

import numpy as np
import pytest
from playwright.sync_api import expect

import footfall
from footfall.bridge.collecting import collect
from footfall.bridge.keeper import Intent
from footfall_sim import Sensor, Walk, Walker
from footfall_sim.hubs.feeds import Feed
from footfall_sim.session.setup import Setup
from footfall_sim.walker.walker import motion_of
from simulated_clinic import CHROMIUM, browser, simulated_clinic

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs chromium")
slow = pytest.mark.slow
MARKUP = "<b>=P/1</b>"
expect.set_options(timeout=120_000)


@pytest.fixture
def clinic(tmp_path):
    with simulated_clinic(tmp_path / "clinic", 4) as running:
        yield running


@pytest.fixture
def page(clinic):
    with browser() as chromium:
        context, faults = chromium.new_context(has_touch=True), []
        context.set_default_timeout(120_000)
        context.on("weberror", lambda fault: faults.append(fault.error))
        context.on("request", lambda r: r.url.startswith("http://127.0.0.1:") or faults.append(r))
        opened = context.new_page()
        opened.on("dialog", lambda dialog: dialog.accept())
        opened.goto(clinic.door.url)
        yield opened
    assert not faults


def tap(page, name):
    page.get_by_role("button", name=name).tap()


def wait_for_hubs(page):
    expect(page.locator("#hubs li", has_text="Connected")).to_have_count(3)


def begin_visit(page, participant="P01", age=""):
    wait_for_hubs(page)
    page.get_by_label("Identifier").fill(participant)
    if age:
        page.locator("#participant").get_by_label("Age").fill(age)
        page.locator("#participant").get_by_label("Sex").select_option("female")
    tap(page, "Start the visit")
    expect(page.locator("#choice")).to_be_visible()
    wait_for_hubs(page)


def begin_test(page, test):
    tap(page, test)
    tap(page, "Start the countdown")


def stop_after(page, clinic, seconds):
    recorder = clinic.desk.visit().recorder
    while not ((trial := recorder.visit.running) and recorder.clock() > trial.start_s + seconds):
        page.wait_for_timeout(50)
    page.locator("#stop").tap()


def score(page):
    expect(page.locator("#score")).to_be_visible()
    return float(page.locator("#score").inner_text().split()[0])


def finish(page, clinic):
    tap(page, "Finish the visit")
    expect(page.locator("#finished .done")).to_be_visible()
    return footfall.analyze(clinic.records()[-1].path)


def send_home(page, hub, participant, height_cm=""):
    card = page.locator(f"#home-hubs [data-hub={hub}-sim]")
    card.get_by_label("Send it home with").fill(participant)
    if height_cm:
        card.get_by_label("height").fill(height_cm)
    card.get_by_role("button", name="Start their week").tap()
    return card


def assert_plain_words(text):
    """A hub's name may hold a site's, since it is printed on the hub."""
    assert not re.findall(r"--\w|\w_(?:foot|back)\b|/tmp|[{}]|footfall [a-z]+", text)


@pytest.mark.slow
def test_a_walk_is_scored_with_six_more_tabs_open(page, clinic):
    begin_visit(page)
    for _ in range(6):
        page.context.new_page().goto(clinic.door.address)  # as a bookmark does
    page.bring_to_front()
    begin_test(page, "10 m walk")
    stop_after(page, clinic, 14)
    assert score(page) == pytest.approx(1.02, abs=0.1)


@slow
def test_two_whole_visits_and_a_week_at_home(page, clinic, tmp_path):
    begin_visit(page, MARKUP, "72")
    begin_test(page, "Timed Up and Go")
    stop_after(page, clinic, 16)
    score(page)
    tap(page, "Do it again")
    stop_after(page, clinic, 16)
    seconds = score(page)
    expect(page.locator(".phases div")).to_have_count(6)
    expect(page.locator("#result")).to_contain_text(
        re.compile("From “go”.* s. Healthy people of 70")
    )
    tap(page, "Keep it")
    begin_test(page, "30 s chair stand")  # which stops itself
    stands = score(page)
    tap(page, "Keep it")
    begin_test(page, "10 m walk")
    for side in ("left", "right"):
        expect(page.locator(f"rect.{side}").nth(3)).to_be_attached()
    stop_after(page, clinic, 14)
    speed = score(page)
    tap(page, "Mark as practice")
    trials = finish(page, clinic).trials
    assert list(map(round, trials["score"][1:], (1, 0, 2))) == [seconds, stands, speed]
    assert trials["practice"].tolist() == [True, False, False, True]
    assert (trials["from_go_s"] - trials["score"])[:2].tolist() == pytest.approx([0.4] * 2, abs=0.3)
    assert 10 <= stands <= 13

    begin_visit(page, MARKUP.lower())
    expect(page.locator("#who")).to_contain_text(f"{MARKUP} 72 years")
    begin_test(page, "Timed Up and Go")
    stop_after(page, clinic, 16)
    expect(page.locator("#result")).to_contain_text(f"Last visit{seconds:.1f} s")
    tap(page, "Keep it")
    finish(page, clinic)
    assert [record.participant for record in clinic.records()] == [MARKUP] * 2

    page.get_by_text("Open its record").tap()
    tap(page, "Correct TUG")
    page.get_by_label("Name", exact=True).fill("=<i>TUG</i>")
    tap(page, "Save the correction")
    expect(page.locator("#record")).to_contain_text("renamed “=<i>TUG</i>”")
    for link, shown in (("Open the report", "=<i>TUG</i>"), ("Visits side by side", "Timed Up")):
        with page.expect_popup() as opened:
            page.get_by_text(link).tap()
        expect(opened.value.locator("body")).to_contain_text(shown)
        expect(opened.value.locator("body")).to_contain_text(MARKUP)
        assert_plain_words(opened.value.locator("body").inner_text())
        opened.value.close()
    with page.expect_download() as download:
        page.get_by_text("Download the tables").tap()
    with zipfile.ZipFile(download.value.path()) as tables:
        (name,) = (name for name in tables.namelist() if name.endswith("/trials.csv"))
        assert "\n'=<i>TUG</i>," in tables.read(name).decode()

    page.get_by_role("link", name="At home", exact=True).tap()
    card = send_home(page, "home1", MARKUP, "100")
    expect(card).to_contain_text(f"ready for {MARKUP}")
    began_s = clinic.desk.room.clock()
    while clinic.desk.room.clock() < began_s + 35:
        page.wait_for_timeout(100)
    tap(page, "Collect the week")
    expect(card).to_contain_text("has ended")
    page.get_by_text("Open the week's record").tap()
    expect(page.locator("#record")).to_contain_text("own step model")
    week = json.loads((clinic.records()[-1].path.with_suffix("") / "summary.json").read_text())
    assert (week["participant"], week["distance_m"]) == (MARKUP, pytest.approx(20, abs=3))
    assert {path.parent for path in tmp_path.rglob("*.db")} == {tmp_path / "clinic"}


@slow
def test_a_hub_that_dies_in_a_trial_shows_and_a_shaken_one_too(page, clinic):
    begin_visit(page)
    expect(page.locator("#hubs .moving")).to_have_count(0)
    begin_test(page, "10 m walk")
    left = page.locator("#hubs li", has_text="left foot")
    expect(left).to_contain_text("Moving")
    clinic.do(clinic.bench.hubs["left"].set_power, False)
    expect(left).to_contain_text("It does not answer. Bring it nearer")
    stop_after(page, clinic, 14)
    expect(page.locator("#result .notice").first).to_contain_text("gap", ignore_case=True)
    tap(page, "Keep it")
    assert "gap" in finish(page, clinic).trials["flags"][0]
    expect(page.locator("#finished")).to_contain_text("has not come from the left foot")
    assert_plain_words(page.locator("body").inner_text())


@slow
def test_a_reload_and_a_second_tab_lose_nothing_and_the_keyboard_alone_will_do(page, clinic):
    def press(name):
        while not page.evaluate(
            "document.activeElement.matches('button') && document.activeElement.innerText || ''"
        ).startswith(name):
            page.keyboard.press("Tab")
        page.keyboard.press("Enter")

    wait_for_hubs(page)
    page.keyboard.press("Tab")
    page.keyboard.type("P01\n")
    expect(page.locator("#choice")).to_be_visible()
    wait_for_hubs(page)
    page.keyboard.type("q\n")  # a stray key starts nothing
    press("2 minute walk")
    press("Start the countdown")
    expect(page.locator("rect").nth(5)).to_be_attached()
    page.reload()
    expect(page.locator("rect").nth(5)).to_be_attached()
    second = page.context.new_page()
    second.goto(clinic.door.address)
    assert score(page) == score(second) == pytest.approx(115, abs=12)
    press("Keep it")
    expect(second.locator("#trials")).to_contain_text("2 minute walk")
    assert len(finish(page, clinic).trials) == 1


@slow
def test_another_site_in_the_same_browser_can_neither_read_nor_start_anything(page, clinic):
    wait_for_hubs(page)
    other = page.context.new_page()
    other.route("http://127.0.0.1:8001/", lambda route: route.fulfill(body="<p>Another site"))
    other.goto("http://127.0.0.1:8001/")
    outcomes = other.evaluate(
        """(url) => Promise.allSettled([
          fetch(url + "api/people"),
          fetch(url + "api/start-visit",
            {method: "POST", mode: "no-cors", body: '{"participant": "X"}'}),
        ]).then((all) => all.map((each) => each.status))""",
        clinic.door.address,
    )
    assert outcomes[0] == "rejected"
    assert clinic.desk.described()["visit"] is None


@slow
def test_the_ordinary_mistakes_are_put_right(page, clinic):
    begin_visit(page, "Nobody")
    finish(page, clinic)  # with no trial
    expect(page.locator("#earlier-people button")).to_have_count(0)
    begin_visit(page, "P01", "72")
    tap(page, "10 m walk")
    page.get_by_label("Course in metres, one way").fill("4")
    tap(page, "Start the countdown")
    expect(page.locator("#briefing input:invalid")).to_have_count(1)
    page.get_by_label("Course in metres, one way").fill("10")
    page.locator("#briefing").get_by_label("Condition").fill("Left AFO")
    page.get_by_role("button", name="Start the countdown").dblclick()
    stop_after(page, clinic, 14)
    expect(page.locator("#result-title")).to_have_text("10 m walk, Left AFO, course of 10 m")
    score(page)
    with page.expect_request("**/api/judge"):  # and the server stops before there is a new try
        tap(page, "Do it again")
    clinic.is_serving = False
    expect(page.locator("#offline")).to_be_visible()
    expect(page.locator("#hubs")).not_to_contain_text("Connected")
    clinic.is_serving = True
    tap(page, "resume it")
    expect(page.locator("#offline")).to_be_hidden()
    score(page)
    tap(page, "Keep it")
    wait_for_hubs(page)
    assert finish(page, clinic).trials["practice"].tolist() == [False]

    form = page.locator("#participant")
    form.get_by_label("Age").fill("55")
    form.get_by_label("Identifier").press_sequentially("P010")
    expect(form.get_by_label("Age")).to_have_value("55")
    expect(form.get_by_label("Sex")).to_have_value("")

    page.get_by_text("Open its record").tap()
    tap(page, "Correct 10MWT")
    dialog = page.locator("dialog")
    dialog.get_by_label("Ends at").evaluate("input => input.stepUp(6000)")
    tap(page, "Save the correction")
    expect(dialog).to_contain_text("outside the visit")
    tap(page, "Cancel")
    saved = clinic.records()[-1].path.with_suffix("") / "trials.csv"
    saved.write_text("saved;again\n")
    tap(page, "Correct the details")
    dialog.get_by_label("Whose record").fill("P07")
    dialog.get_by_label("Age").fill("")
    dialog.get_by_label("Note").fill("New shoes")
    tap(page, "Save the correction")
    expect(page.locator("#record")).to_contain_text("the record is of P07, the age is not given")
    expect(page.locator("#record-list h3")).to_have_text(["P07"])
    assert saved.read_text() == "saved;again\n"
    tap(page, "Withdraw")
    expect(page.locator("#record-list h3")).to_have_count(0)


@slow
def test_a_seven_day_log_is_collected_through_the_page(tmp_path):
    walker, day, rate_hz = Walker((Walk(30),), speed_m_s=1.0, cadence=104), 86_400, 50
    motion = motion_of(walker.imu("lower_back", Sensor(rate_hz=rate_hz)))
    still = np.tile(motion[:1], (600 * rate_hz, 1))

    def blocks():
        for first in range(0, 8 * day * rate_hz, day * rate_hz):
            for start in range(first, first + day * rate_hz, len(still)):
                is_noon = start - first == len(still)
                yield start, np.concatenate([motion, still[len(motion) :]]) if is_noon else still

    async def wear(bench):
        loop = asyncio.get_running_loop()
        loop.set_date(time.time() - 7 * day - 60)
        recorder = bench.recorder(
            tmp_path / "clinic/P01.db", participant="P01", intent=Intent.START_WEEK, zone="UTC"
        )
        async with recorder.running():
            await collect(recorder, 60)
        await asyncio.sleep(7 * day)

    (tmp_path / "clinic").mkdir()
    settings = {"home1": {"home": True, "board": "m5sticks3", "rate_hz": rate_hz}}
    feed = Feed("BMI270", rate_hz, blocks(), duration_s=8 * day)
    hubs = {"home1": "lower_back"}
    Setup({"lower_back": feed}, "ble", hubs=hubs, settings=settings, flash=tmp_path).run(wear)
    with simulated_clinic(tmp_path / "clinic", 4, flash=tmp_path) as clinic, browser() as chromium:
        page = chromium.new_context(has_touch=True).new_page()
        page.goto(clinic.door.url)
        page.get_by_role("link", name="At home", exact=True).tap()
        tap(page, "Collect the week of P01")
        expect(page.get_by_text("Back from P01")).to_be_visible()
        expect(page.locator("p.done")).to_be_visible()
    bouts = footfall.analyze(tmp_path / "clinic/P01.db").bouts
    assert bouts["steps"].tolist() == pytest.approx([len(walker.steps)] * 7, abs=2)
    assert bouts["date"].nunique() == 7


@slow
def test_two_hubs_are_out_at_once_and_still_listed_next_morning(page, clinic):
    page.get_by_role("link", name="At home", exact=True).tap()
    cards = [send_home(page, f"home{n}", f"P0{n}", "98") for n in (1, 2)]
    for card in cards:
        expect(card).to_contain_text("It is ready for")
    clinic.is_serving = False
    for n in (1, 2):
        clinic.do(clinic.bench.hubs[f"home{n}"].set_in_range, False)
    expect(page.locator("#offline")).to_be_visible()
    clinic.is_serving = True
    expect(page.locator("#offline")).to_be_hidden()
    page.reload()
    expect(cards[1]).to_contain_text("With P02 since")
    cards[0].get_by_text("Open the week's record").tap()
    expect(page.locator("#record")).to_contain_text("This week is still out")
    expect(page.locator("#record")).not_to_contain_text("o walking")
    page.get_by_role("link", name="At home", exact=True).tap()
    tap(page, "Collect the week of P01")
    tap(page, "Cancel")
    for n in (1, 2):
        clinic.do(clinic.bench.hubs[f"home{n}"].set_in_range, True)
    cards[1].get_by_label("They keep the hub").check()
    for n in (1, 2):
        tap(page, f"Collect the week of P0{n}")
    expect(cards[0]).to_contain_text("Back from P01")
    expect(cards[1]).to_contain_text("P02 keeps the hub")
    assert [bool(record.open_custodies) for record in clinic.records()] == [False, True]
