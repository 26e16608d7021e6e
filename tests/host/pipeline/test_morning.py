"""A morning in a clinic, from end to end, on a bad radio link."""

import asyncio
import dataclasses

import pandas as pd
import pytest

import footfall
from footfall.cli.keyboard import Keyboard
from footfall_sim import Stop, Turn, Walk, Walker
from footfall_sim.board import wire
from footfall_sim.links.faults import FAULTS
from footfall_sim.session.bench import BOOT_LEAD_S
from footfall_sim.session.setup import Setup
from support import said

pytestmark = pytest.mark.slow

TEN_METRES = (Walk(10), Stop(4), Turn(180), Stop(4))
TWO_MINUTES = (Walk(24), Turn(180)) * 6
WALKER = Walker((Walk(20), Stop(8), *TEN_METRES * 3, *TWO_MINUTES, Stop(100), *TEN_METRES))
BUTTON = 37


def bouts():
    """When each began and ended, on the simulation's clock."""
    strides = WALKER.strides
    number = (strides["toe_off_s"].diff() > 3).cumsum()
    spans = strides.groupby(number).agg({"toe_off_s": "min", "heel_strike_s": "max"})
    return (spans + BOOT_LEAD_S).to_numpy()


async def until_s(time_s):
    await asyncio.sleep(time_s - asyncio.get_running_loop().time())


async def press(hub):
    for level in (0, 1, 0, 0, 1):  # it bounces
        hub.set_pin(BUTTON, level)
        await asyncio.sleep(0.06)


@pytest.fixture(scope="module")
def morning(tmp_path_factory):
    folder, events = tmp_path_factory.mktemp("morning"), []
    warm_up, first, _, second, _, third, _, long, last, _ = bouts()
    worn = ["left_foot", "right_foot", "lower_back"]

    async def listen(recording):
        async for event in recording:
            events.append(event)

    async def job(bench):
        back, right, spare = (bench.hubs[label] for label in ("lower_back", "right_foot", "spare"))
        spare.set_power(False)
        await until_s(warm_up[1] + 2)
        recorder = bench.recorder(folder / "P01.db", [*worn, "spare"], participant="P01")
        async with recorder.running() as recording:
            keys, listening = Keyboard(recorder), asyncio.create_task(listen(recording))
            keys.press("#new shoes\n")
            await until_s(first[0] - 1)
            recording.start_trial("10 m")
            await until_s(first[1] + 1)
            recording.stop_trial()
            await until_s(second[0] - 1)
            keys.press("10 m\r\n")
            await until_s(second[1] + 1)
            keys.press("\n")
            for time_s in (third[0] - 1, third[1] + 1):
                await until_s(time_s)
                await press(back)
            await until_s(long[0] - 1)
            keys.press("\n=2 mon\b\bin\n")
            right.tell(wire.number(wire.BATTERY, 3400))
            await until_s(long[0] + 40)
            right.set_power(False)
            await until_s(long[0] + 80)
            spare.set_power(True)
            await until_s(long[1] + 1)
            keys.press("\n")
            await until_s(long[1] + 45)
            await recorder.finish(25)  # a hub may be between two connections just now
            listening.cancel()
        with pytest.raises(footfall.OutputError, match="is of the participant P01, not P02"):
            await bench.record(bench.recorder(folder / "P01.db", worn, participant="P02"))
        await until_s(last[0] - 20)
        await bench.record(
            bench.recorder(folder / "P02.db", ["left_foot", "spare"], participant="P02")
        )

    # The simulation's own spell out of range would take a dying hub's strides with it.
    faults = dataclasses.replace(FAULTS["harsh"], out_of_range_s=0)
    pins = {"lower_back": {"button_pin": BUTTON}}
    sources = dict.fromkeys(worn, WALKER)
    Setup(
        sources, "ble", faults, chip="MPU6886", guests={"spare": "right_foot"}, settings=pins
    ).run(job)
    return folder, events


def test_the_morning_gives_the_figures_of_each_trial(morning, footfall_command):
    folder, events = morning
    results = footfall.analyze(folder / "P01.db")
    trials = results.trials
    assert trials["trial"].tolist() == ["10 m", "10 m (2)", "3", "2 min"]
    assert trials["distance_m"].tolist() == pytest.approx([10, 10, 10, 152.4], rel=0.015)
    assert trials["speed_m_s"].tolist() == pytest.approx([1.3] * 4, abs=0.03)
    assert trials["flags"].tolist() == ["", "", "", "gap"]
    assert trials["turns"].iloc[-1] == 6
    assert set(trials["participant"]) == {"P01"}
    assert results.strides["trial"].value_counts()["10 m"] == trials["strides"][0] == 15
    assert results.gaps[["site", "cause"]].to_numpy().tolist() == [["right_foot", "hub_changed"]]

    everything = footfall.analyze(folder / "P01.db", skip_earlier=False)
    assert "from before the recording began (20.0 m" in said(everything)
    earlier_m = everything.summary["distance_m"] - results.summary["distance_m"]
    assert earlier_m == pytest.approx(20, abs=0.1)
    next_one = footfall.analyze(folder / "P02.db").summary
    assert next_one["bouts"][0]["distance_m"] == pytest.approx(10, abs=0.1)

    told = [(event.hub, event.values.get("detail")) for event in events if event.kind == "link"]
    assert ("right_foot-sim", "its battery is low") in told
    assert [e.values["state"] for e in events if e.kind == "trial"] == ["started", "stopped"] * 4

    (folder / "study.csv").write_text("id,capture\nP01,P01.db\n")
    assert (
        footfall_command("batch", folder / "study.csv", "--out", folder / "all", "--jobs", 1)[0]
        == 0
    )
    assert (
        pd.read_csv(folder / "all/cohort_trials.csv")["trial"].tolist() == trials["trial"].tolist()
    )
    page = (folder / "all/P01/report.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("10 m (2)", "new shoes", "<dd>P01</dd>"))
