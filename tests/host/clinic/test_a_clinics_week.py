"""A careless week, through the page's own actions. Every step stays with whoever took it.

The truth is the walker's alone. Each walk has a stride length of its own, by which it is known.
"""

import asyncio
import random
from collections import defaultdict
from concurrent.futures import Executor, Future
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass

import numpy as np
import pytest

import footfall
from footfall.capture.database import Capture
from footfall.clinic.desk import Desk
from footfall.clinic.folder import Folder
from footfall.clinic.routes import perform
from footfall_sim import Walk, Walker
from footfall_sim.clinic import Actor, clinic_setup, room_of

LIVE, HOME = ("ours", "theirs"), ("home1", "home2")
STAFF = "the staff"
STRIDES_M = np.arange(0.6, 1.9, 0.04)


class Inline(Executor):
    def submit(self, job, *arguments):
        done = Future()
        try:
            done.set_result(job(*arguments))
        except footfall.FootfallError as error:
            done.set_exception(error)
        return done


class Killed(Exception):
    pass


@dataclass
class Walked:
    wearer: str
    stride_m: float
    strides: int
    may_be_lost: bool = False  # its hub or its server failed, and its record must then say so


class Week:
    def __init__(self, bench, actors, folder, chance):
        self.bench, self.actors, self.folder, self.chance = bench, actors, folder, chance
        self.loop, self.walks = asyncio.get_running_loop(), []
        self.lengths_m = chance.sample(list(STRIDES_M), len(STRIDES_M))
        self.out = {}  # by hub: who truly has it
        self.typed = {}  # by record: whose it truly is, if another identifier was typed

    @asynccontextmanager
    async def server(self):
        """On leaving, it is killed: nothing more reaches any capture."""
        room = room_of(self.bench, press_button=self.press)
        self.desk = Desk(Folder(self.folder), room, Inline())
        with pytest.MonkeyPatch.context() as patch:
            async with self.desk.running():
                try:
                    yield
                finally:
                    for name in ("add_marks", "store"):
                        patch.setattr(Capture, name, lambda *_: None)

    def press(self, name):
        self.bench.hubs[name.removesuffix("-sim")].press_button()

    async def until(self, holds):
        for _ in range(1000):
            if found := holds(self.desk.described()):
                return found
            await asyncio.sleep(0.25)
        raise AssertionError(self.desk.described())

    async def act(self, action, **given):
        await perform(self.desk, action, given)

    def walk(self, hub, wearer):
        stride_m = self.lengths_m.pop()
        walker = Walker((Walk(5 * stride_m),), speed_m_s=stride_m / 1.2, cadence=100)
        self.actors[hub].perform(walker, self.loop.time() + 0.5)
        left = walker.strides.query("site == 'left_foot'")
        is_whole = np.isclose(left["length_m"], left["length_m"].median(), atol=0.005)
        self.walks.append(Walked(wearer, left["length_m"].median(), is_whole.sum()))
        return self.walks[-1], walker.duration_s + 1

    async def stroll(self, hub, wearer):
        await asyncio.sleep(self.walk(hub, wearer)[1])

    async def or_be_killed(self, job, within_s):
        if self.chance.random() > 0.3:
            return await job
        try:
            return await asyncio.wait_for(job, self.chance.uniform(0, within_s))
        except TimeoutError:
            raise Killed from None

    def step_the_clock(self):
        self.loop.set_date(self.loop.unix_time() + self.chance.choice([-5, 0, 0, 5, 30]))

    def identifier(self, person):
        return person if self.chance.random() > 0.25 else f"wrong {len(self.walks)}"

    async def visit(self, person):
        hub, other = self.chance.sample(LIVE, 2)
        await self.stroll(hub, STAFF)  # which also wakes it, if it has gone to rest
        await self.until(lambda state: any(h["name"] == f"{hub}-sim" for h in state["hubs"]))
        await self.act("start-visit", participant=self.identifier(person), hubs=[f"{hub}-sim"])
        record = self.desk.described()["visit"]["record"]
        self.typed[record] = person
        await self.or_be_killed(self._test(record, hub, other, person), 25)

    async def _test(self, record, hub, other, person):
        await self.until(lambda _: self.desk.visit().recorder.met_s)
        await asyncio.sleep(0.5)
        await self.act("start-test", record=record, test="walk-10m", course_m=10)
        self.step_the_clock()
        self.walk(other, STAFF)  # a second set, in the same corridor
        await asyncio.sleep(2)
        walked, seconds = self.walk(hub, person)
        walked.may_be_lost = True
        try:
            await asyncio.sleep(seconds / 2)
            self.bench.hubs[hub].set_in_range(self.chance.random() > 0.3)
            await asyncio.sleep(seconds / 2)
            await self.act("end-visit", record=record)
            await self.until(lambda state: not state["visit"])
            walked.may_be_lost = not self.bench.hubs[hub].in_range
        finally:
            self.bench.hubs[hub].set_in_range(True)

    def card(self, hub):
        return next((h for h in self.desk.described()["home"] if h["name"] == f"{hub}-sim"), {})

    async def transfer(self, hub, action, **given):
        self.press(hub)
        await self.until(lambda _: self.card(hub).get("address"))
        await self.act(action, hub=f"{hub}-sim", **given)
        if self.chance.random() < 0.3:
            self.loop.call_later(self.chance.uniform(0, 6), self.bench.hubs[hub].links[0].drop)
        await self.until(lambda _: self.card(hub)["transfer"]["state"] != "working")
        assert self.card(hub)["transfer"]["state"] == "done", self.card(hub)

    async def send(self, hub, person, typed):
        await self.transfer(hub, "send-home", participant=typed, zone="UTC")
        self.typed[self.card(hub)["record"]], self.out[hub] = person, person

    async def collect(self, hub, they_keep_it):
        await self.transfer(hub, "collect", they_keep_it=they_keep_it)
        if not they_keep_it:
            del self.out[hub]

    async def handle(self, hub, person):
        """After a kill, the staff do the same thing again."""
        if hub in self.out and self.chance.random() < 0.6:
            keeps = self.chance.random() < 0.4
            self.again = lambda: self.collect(hub, keeps)
        else:
            typed = self.identifier(person)
            self.again = lambda: self.send(hub, person, typed)
        await self.or_be_killed(self.again(), 12)
        self.again = None

    async def run(self, rounds):
        self.again = None
        while rounds:
            with suppress(Killed):
                async with self.server():
                    for unfinished in self.desk.described()["unfinished"]:
                        await self.act("close-visit", record=unfinished["record"])
                    if self.again:
                        await self.again()
                        self.again = None
                    while rounds:
                        rounds -= 1
                        await self.one_round()
            await asyncio.sleep(12)  # by when anyone who was walking has stopped
        async with self.server():
            for unfinished in self.desk.described()["unfinished"]:
                await self.act("close-visit", record=unfinished["record"])
            await (self.again() if self.again else asyncio.sleep(0))
            for hub in list(self.out):
                await self.collect(hub, they_keep_it=False)
            for record in self.desk.folder.records():
                if (
                    self.typed.get(record.name, record.participant) != record.participant
                    and record.counts
                ):
                    await self.act(
                        "correct", record=record.name, participant=self.typed[record.name]
                    )

    async def one_round(self):
        person, hub = self.chance.choice(["Ann", "Bob", "Cy"]), self.chance.choice(HOME)
        self.step_the_clock()
        if self.chance.random() < 0.4:
            return await self.visit(person)
        await self.handle(hub, person)
        for each in HOME:
            walk_s = self.walk(each, self.out.get(each, STAFF))[1]
        return await asyncio.sleep(walk_s + self.chance.choice([3, 50]))


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 7))]
)
def test_every_step_ends_in_its_own_wearers_record_or_is_reported_as_lost(tmp_path, seed):
    actors = {label: Actor("left_foot") for label in (*LIVE, *HOME)}

    async def job(bench):
        week = Week(bench, actors, tmp_path, random.Random(seed))
        await week.run(rounds=6 if seed == 0 else 10)
        return week.walks

    walks = clinic_setup(actors, HOME).run(job)
    lengths_m, reports_a_loss = defaultdict(list), set()
    for record in Folder(tmp_path).records():
        if record.counts:
            results = footfall.analyze(record.path)
            lengths_m[record.participant] += results.strides["length_m"].dropna().tolist()
            if len(results.gaps) or results.trials["flags"].any():
                reports_a_loss.add(record.participant)
    assert sum(walked.wearer != STAFF for walked in walks) >= 4
    for walked in walks:
        found = {
            person: count
            for person, lengths in lengths_m.items()
            if (count := np.isclose(lengths, walked.stride_m, atol=0.015).sum()) > 1
        }
        assert found.keys() <= {walked.wearer}, walked
        if walked.wearer != STAFF and not (walked.may_be_lost and walked.wearer in reports_a_loss):
            # A sleeping hub may miss the length of a walk's first stride.
            assert walked.strides - 1 <= found.get(walked.wearer, 0), walked
