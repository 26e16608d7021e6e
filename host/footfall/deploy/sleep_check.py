"""Guide a home hub's owner through a few minutes without a cable, and read what it made of them."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import replace
from typing import Any

import numpy as np

from footfall.analysis.power import Account
from footfall.bridge.clock import Clock
from footfall.bridge.health import Health
from footfall.bridge.link import Link, Meeting
from footfall.errors import InputError, LinkError

from .doctor import REPORT, Check

# What to do, and for how many seconds. A hub listens for a minute after its cable or its button.
STEPS = (
    ("Unplug the hub, and lay it on the table. Leave it still.", 100),
    ("Shake it, and lay it down again.", 20),
    ("Press its front button once, and leave it still.", 80),
    ("Hold it where it is worn, and walk twenty steps. Then lay it down.", 50),
    ("Plug it in again.", 10),
)
_ANSWER_S = 45
_LEAST_ASLEEP = 0.9
_FEWEST_FOOTFALLS = 4


async def _greeted(link: Link, otherwise: str) -> dict[str, Any]:
    settings: dict[str, Any] = {}

    async def take(meeting: Meeting) -> None:
        settings.update(meeting.settings)

    # With a connection behind it, the link waits for a port that is not there yet.
    health = Health(connections=1)
    try:
        await asyncio.wait_for(link.follow(take, health, Clock()), _ANSWER_S)
    except TimeoutError:
        raise LinkError(otherwise) from None
    if health.refusal:
        raise health.refusal
    return settings


async def check_sleep(link: Link, guide: Callable[[str, float], Awaitable[None]]) -> list[Check]:
    """`guide` shows a step, and returns when its seconds have passed."""
    before = await _greeted(link, f"no hub answers on {link.address}")
    if not before.get("home"):
        raise InputError(f"{before['name']} does not sleep: deploy it with --home first")
    for step in STEPS:
        await guide(*step)
    try:
        after = await _greeted(link, "it does not answer")
    except LinkError as error:
        advice = f"Press its button, plug it in anew, and run footfall doctor. {REPORT}"
        return [Check("cable", str(error), advice, True)]
    if after["boot"] != before["boot"]:
        return [Check("restart", f"it restarted: {after['reset']} {after['fault']}", REPORT, True)]
    if not after["power"] or after["power"] == before["power"]:
        return [Check("sleep", "it never slept", f"Was it unplugged? If so: {REPORT}", True)]
    totals = np.subtract(after["power"], before["power"] or 0).tolist()
    return _judged(Account.of(totals), totals[0], after)


def _judged(account: Account, footfalls: int, settings: dict[str, Any]) -> list[Check]:
    def check(name: str, has_worked: bool, found: str) -> Check:
        return Check(name, found, "" if has_worked else REPORT, not has_worked)

    # The windows in which it listened are this check's own doing, and no part of a usual day.
    unheard = replace(account, attended=account.attended + account.listened, listened=0)
    asleep = unheard.slept / unheard.alone_s
    checks = [
        check(
            "sleep",
            asleep > _LEAST_ASLEEP,
            f"{asleep:.1%} of the {unheard.alone_s} s not listening",
        ),
        check("button", account.by_button > 0, f"it woke the hub {account.by_button} times"),
        check("walking", footfalls >= _FEWEST_FOOTFALLS, f"{footfalls} strides or steps were seen"),
    ]
    if account.rested or account.by_motion:
        woken = f"{account.by_motion} wakings by motion, and {account.by_nothing} by nothing"
        checks.append(check("motion", account.by_motion > max(1, account.by_nothing), woken))
    checks.append(check("cable", True, "it answers again"))
    if settings["fault"]:
        checks.append(check("fault", False, settings["fault"].strip()))
    # Half of a usual day is spent moving, and running is then as much as the meter has it, at
    # least.
    usual = replace(unheard, rested=min(unheard.rested, unheard.alone_s // 2))
    days = min(usual.days, Account(1000, 990, 0, 0, 500, 0, 0, 0, 0).days)
    return [
        *checks,
        Check("battery", f"about {days:.1f} days, at an M5StickS3's estimated currents"),
    ]
