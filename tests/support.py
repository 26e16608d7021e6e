"""Helpers that several test modules use."""

import asyncio
import re

import numpy as np

import footfall
from footfall.model.decoder import split_packets
from footfall.model.records import Run
from footfall.pipeline.files.replay import to_samples
from footfall_edge.compat import unchanged
from footfall_edge.detector.config import Config
from footfall_edge.detector.pipeline import Detector
from footfall_edge.link.outbox import Outbox
from footfall_sim.walker.walker import motion_of


def samples_of(recording):
    return to_samples(motion_of(recording))


def hostile_samples(count, seed=0):
    """Full scale held, full scale alternating, and noise, with rests between to start strides."""
    random = np.random.default_rng(seed)
    still = np.tile([0, 0, 0, 0, 0, 2049], (60, 1))
    held = [np.tile(random.choice([-32768, 32767], 6), (count, 1)) for _ in range(2)]
    flipping = random.choice([-32768, 32767], (count, 6))
    noise = random.integers(-32768, 32768, (count, 6))
    motion = np.concatenate(
        [part for wild in (*held, flipping, noise) for part in (still, wild)] + [still]
    )
    return np.column_stack([motion, np.zeros(len(motion))]).astype(np.int32)


def detect(
    samples, site="left_foot", rate_mhz=104_000, block=16, compiler=unchanged, finish=True, **more
):
    outbox = Outbox(bytearray(100_000), compiler)
    detector = Detector(Config(site, rate_mhz, block=block, **more), outbox, compiler)
    for start in range(0, len(samples), block):
        part = samples[start : start + block]
        detector.feed(memoryview(part.ravel()), len(part))
    if finish:
        detector.finish()
    return outbox.drain()


def records_of(stream, kind, site="left_foot"):
    run = Run(Config(site, 104_000))
    for packet in split_packets(stream):
        run.add(packet)
    return run.records(kind)


def against_truth(results, walker, site):
    """Found less true, stride by stride. The two must be equally many."""
    true = walker.strides[walker.strides["site"] == site.replace("ankle", "foot")]
    found = results.strides[results.strides["site"] == site]
    assert len(found) == len(true)
    columns = list(true.columns[1:])
    return found[columns].reset_index(drop=True) - true[columns].reset_index(drop=True)


def worst(errors):
    """NaN if any is missing, so that no comparison passes."""
    return np.abs(np.asarray(errors, float)).max()


def recorded(scenario, capture, script=lambda bench, at: None):
    """`script` may plan events with at(seconds, function, *arguments)."""

    async def job(bench):
        script(bench, asyncio.get_running_loop().call_at)
        await bench.record(bench.recorder(capture))
        return bench

    bench = scenario.run(job)
    return footfall.analyze(capture), bench


def said(results):
    """Every warning and assumption, as one text."""
    return "\n".join(results.summary["warnings"] + results.summary["assumptions"])


def codes(results):
    return {doubt["code"] for doubt in results.summary["doubts"]}


def advice_in(message):
    """The options that a message tells one to type."""
    quoted = re.findall(r'(--[a-z-]+) ("[^"]+"|[\w:=./-]*\w)', message)
    return [word for option, value in quoted for word in (option, value.strip('"'))]


def assert_accurate(results, walker):
    """As results from markers should be."""
    for site in ("left_foot", "right_foot"):
        errors = against_truth(results, walker, site)
        assert errors["length_m"].abs().mean(skipna=False) < 0.005
        assert worst(errors[["heel_strike_s", "toe_off_s"]]) < 0.025
