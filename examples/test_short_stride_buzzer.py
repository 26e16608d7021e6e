"""Prove the buzzer against a walker who tires. No board is needed: run pytest."""

from pathlib import Path

from footfall_sim import Pace, Simulation, Walk, Walker

APP = Path(__file__).with_name("short_stride_buzzer.py")


def test_it_buzzes_at_each_short_stride_and_at_no_other(tmp_path):
    walker = Walker((Walk(12), Pace(speed_m_s=0.6, cadence=95), Walk(4)))
    simulation = Simulation({"left_foot": walker}, app=APP)

    events = simulation.record(tmp_path / "walk.db")

    strides = walker.strides.query("site == 'left_foot'")[1:]
    short_s = strides.query("length_m < 1")["heel_strike_s"]
    buzzes_s = [change.time_s for change in simulation.pins if change.pin == 15 and change.level]
    assert len(buzzes_s) == len(short_s) > 3
    assert all(0 < buzz - strike < 1 for buzz, strike in zip(buzzes_s, short_s, strict=True))
    assert sum(event.kind == "app" for event in events) == len(buzzes_s)
