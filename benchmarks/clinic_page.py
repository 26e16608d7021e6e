"""How soon the clinic's page draws a stride and shows a score, early and late in a visit.

python benchmarks/clinic_page.py [--minutes 60]

The time between the two is filled with six minute walks, on a simulator that is run fast.
"""

import argparse
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import cast

from playwright.sync_api import Page

from footfall.bridge.events import Event
from footfall_sim.session.virtual_time import VirtualLoop
from simulated_clinic import Clinic, browser, simulated_clinic

_NOTE_DRAWINGS = """() => {
  window.drawn = {};
  new MutationObserver(() => requestAnimationFrame(() => {
    for (const bar of document.querySelectorAll("rect")) drawn[bar.dataset.time] ??= Date.now();
  })).observe(document.getElementById("strides"), { childList: true });
}"""
_TRIALS = 3


def _start(page: Page, test: str) -> None:
    page.get_by_role("button", name=test).click()
    page.get_by_role("button", name="Start the countdown").click()


def _measure(page: Page, arrivals: dict[float, float]) -> tuple[float, float, float]:
    """The median and the longest wait for a stride's drawing, and the median for a score."""
    page.evaluate(_NOTE_DRAWINGS)
    scoring_s = []
    for _ in range(_TRIALS):
        _start(page, "10 m walk")
        page.locator("#clock", has_text="0:13").wait_for()
        page.get_by_role("button", name="Stop").click()
        stopped_s = time.time()
        page.wait_for_function("document.getElementById('score')?.checkVisibility()")
        scoring_s.append(time.time() - stopped_s)
        page.get_by_role("button", name="Keep it").click()
    drawn = page.evaluate("drawn")
    waits_s = [ms / 1000 - arrivals[float(stride)] for stride, ms in drawn.items()]
    return median(waits_s), max(waits_s), median(scoring_s)


def _fill(page: Page, clinic: Clinic, minutes: float) -> None:
    loop = cast(VirtualLoop, clinic.loop)
    clinic.do(loop.set_speed, 50)
    while clinic.desk.visit().recorder.elapsed_s < 60 * minutes:
        _start(page, "6 minute walk")
        page.get_by_role("button", name="Keep it").click()
    clinic.do(loop.set_speed, 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=60)
    minutes, arrivals = parser.parse_args().minutes, {}
    with (
        tempfile.TemporaryDirectory() as folder,
        simulated_clinic(Path(folder), 1) as clinic,
        browser() as chromium,
    ):
        page = chromium.new_page(bypass_csp=True)
        page.set_default_timeout(600_000)
        page.goto(clinic.door.url)
        page.locator("#hubs li", has_text="Connected").nth(2).wait_for()
        page.get_by_label("Identifier").fill("P01")
        page.get_by_role("button", name="Start the visit").click()
        page.wait_for_timeout(10_000)
        recorder = clinic.desk.visit().recorder

        def note(event: Event) -> None:
            arrivals[event.time_s] = time.time()

        recorder.listeners.append(note)
        early = _measure(page, arrivals)
        _fill(page, clinic, minutes)
        late = _measure(page, arrivals)
    for when, (usual_s, longest_s, score_s) in (("start", early), (f"{minutes:g} min", late)):
        print(f"{when}: a stride is drawn in {usual_s:.3f} s ({longest_s:.3f} s at most), ", end="")
        print(f"and a score shown in {score_s:.1f} s")
    print(f"late over early, for a score: {late[2] / early[2]:.2f}")


if __name__ == "__main__":
    main()
