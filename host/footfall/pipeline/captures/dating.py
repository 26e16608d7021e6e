"""Place the boots that no host saw, as after a power cut at home. A hub has no calendar."""

import itertools
import math

from footfall.capture.journal import Journal

from .hub_runs import HubRun

# Boots between two dated ones are dated too, if the hub was off for less than this in all.
_MOST_UNEXPLAINED_S = 6 * 3600
_APART_S = 60


def place_unseen(hub_runs: list[HubRun], journal: Journal) -> None:
    """Put the boots that no host pinged on the host's clock.

    Those that cannot be dated go after all the rest, or before it if they surely came first.
    """
    diary = journal.restarts_s
    for own in hub_runs:
        if not own.is_dated and own.boot.id in diary:
            own.shift(diary[own.boot.id] - own.start_s)
            own.is_dated = True
    dated = [own for own in hub_runs if own.is_dated]
    earliest_s = min((own.start_s for own in dated), default=journal.began_s or 0)
    latest_s = max((own.end_s for own in dated), default=earliest_s)
    for unseen, following in _unseen_in_order(hub_runs, journal.logged_s):
        same_hub = [own for own in dated if own.boot.hub == unseen[0].boot.hub]
        before = [own.end_s for own in same_hub if following and own.start_s < following.start_s]
        between_s = max(before, default=-math.inf), following.start_s if following else latest_s
        for hub_run in unseen:
            hub_run.between_s = between_s
        running_s = sum(own.end_s - own.start_s for own in unseen)
        if (
            before
            and following
            and (off_s := following.start_s - max(before) - running_s) < _MOST_UNEXPLAINED_S
        ):
            _line_up(unseen, max(before), max(off_s, 0) / (len(unseen) + 1))
            for i, own in enumerate(unseen, 1):
                early_s = max(off_s, 0) * i / (len(unseen) + 1)
                own.is_dated, own.shifts_s = True, (-early_s, max(off_s, 0) - early_s)
        elif before:
            latest_s = _line_up(unseen, latest_s, _APART_S)
        else:
            earliest_s -= running_s + _APART_S * (len(unseen) + 1)
            _line_up(unseen, earliest_s, _APART_S)


def _unseen_in_order(
    hub_runs: list[HubRun], logged_s: dict[int, float]
) -> list[tuple[list[HubRun], HubRun | None]]:
    """Each series of unseen boots of one hub, with the dated boot that came after it."""
    order = {boot: i for i, boot in enumerate(logged_s)}
    series = []
    for hub in dict.fromkeys(own.boot.hub for own in hub_runs):
        of_hub = [own for own in hub_runs if own.boot.hub == hub]
        in_log = sorted(of_hub, key=lambda own: order.get(own.boot.id, len(order)))
        for is_dated, group in itertools.groupby(in_log, lambda own: own.is_dated):
            if is_dated:
                continue
            unseen = list(group)
            fetched_s = logged_s.get(unseen[-1].boot.id, 0)
            later = in_log[in_log.index(unseen[-1]) + 1 :]
            # The boot that was running when they were fetched came after them, logged or not.
            after = [own for own in later[:1] if own.boot.id in order]
            after += [
                own
                for own in of_hub
                if len(own.pinged_s) and own.pinged_s[-1] > fetched_s - _APART_S
            ]
            series.append((unseen, min(after, key=lambda own: own.start_s, default=None)))
    return series


def _line_up(hub_runs: list[HubRun], after_s: float, apart_s: float) -> float:
    for own in hub_runs:
        own.shift(after_s + apart_s - own.start_s)
        after_s = own.end_s
    return after_s
