import re
from array import array
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, signal
from scipy.spatial.transform import Rotation

from footfall.deploy.build import PACKAGE
from footfall.replay import machine_code
from footfall.runs import split_packets
from footfall_edge.detector import bandpass, frames, integrate
from footfall_edge.detector.config import Config
from footfall_edge.detector.pipeline import Detector
from footfall_edge.link import packets
from footfall_edge.link.outbox import Outbox
from footfall_sim import Sensor, Stop, Walk, Walker
from support import detect, hostile_samples, records_of, samples_of

RATES_MHZ = [
    47_500,
    49_000,
    52_000,
    60_000,
    94_000,
    100_000,
    104_000,
    128_000,
    204_800,
    333_333,
    400_000,
    440_000,
]


@pytest.fixture(scope="module")
def samples(foot):
    return samples_of(foot)


@pytest.mark.parametrize("site", ["left_foot", "lower_back"])
def test_packets_do_not_depend_on_block_size(walker, site):
    samples = np.concatenate([samples_of(walker.imu(site)), hostile_samples(100)])
    streams = {detect(samples, site, block=block) for block in (1, 5, 16, 27, 1000)}
    assert len(streams) == 1
    assert streams != {b""}


@given(st.integers(0, 2200))
@settings(max_examples=12)
def test_a_prefix_of_the_input_gives_a_prefix_of_the_packets(samples, length):
    assert detect(samples).startswith(detect(samples[:length], finish=False))


@pytest.mark.parametrize("site", ["left_foot", "lower_back"])
def test_numba_gives_the_same_packets(walker, site):
    samples = np.concatenate([samples_of(walker.imu(site)), hostile_samples(200)])
    assert detect(samples, site, compiler=machine_code) == detect(samples, site)


def test_a_stride_takes_at_most_80_bytes_in_packets_of_20(samples):
    stream = detect(samples)
    assert max(map(len, split_packets(stream))) <= 20
    assert len(stream) / len(records_of(stream, packets.STRIDE)) <= 80


def test_contacts_are_sent_within_60_ms_of_the_heel_strike(walker, samples):
    outbox = Outbox(1000)
    detector, sent_s = Detector(Config("left_foot", 104_000), outbox), []
    for number, sample in enumerate(samples):
        detector.feed(memoryview(sample), 1)
        sent_s += [
            number / 104
            for packet in split_packets(outbox.drain())
            if packet[0] & 31 == packets.CONTACT
        ]
    delays = sent_s - walker.strides.query("site == 'left_foot'")["heel_strike_s"].to_numpy()
    assert 0 < np.median(delays) <= 0.06


def test_the_first_stride_after_a_long_sleep_is_not_missed():
    walker = Walker((Walk(3), Stop(60), Walk(3)))
    strides = records_of(detect(samples_of(walker.imu("right_foot"))), packets.STRIDE)
    strikes_s = (strides["end"] - strides["frames"] + strides["strike"] / 4) / 104
    assert strikes_s == pytest.approx(
        walker.strides.query("site == 'right_foot'")["heel_strike_s"].to_numpy(), abs=0.015
    )


@pytest.mark.parametrize(("gyro_udps", "acc_ug"), [(35_000, 244), (122_070, 976)])
def test_other_sensor_ranges_give_the_same_strides(samples, gyro_udps, acc_ug):
    rescaled = np.rint(
        samples * np.array([70_000 / gyro_udps] * 3 + [488 / acc_ug] * 3 + [0])
    ).astype(np.int32)
    found = records_of(detect(rescaled, gyro_udps=gyro_udps, acc_ug=acc_ug), packets.STRIDE)
    expected = records_of(detect(samples), packets.STRIDE)
    assert np.linalg.norm(found["travel"], axis=1) == pytest.approx(
        np.linalg.norm(expected["travel"], axis=1), rel=0.02
    )


def filtered(rate_mhz, pitches):
    state = bandpass.bandpass_state(Config("left_foot", rate_mhz), (1 << 20) - 1)
    out = array("i", bytes(4 * len(pitches)))
    bandpass.bandpass(state, array("i", np.rint(pitches * 16).astype(int)), out, 0, len(pitches))
    return np.array(out) / 4


def scipy_bandpass(rate_hz):
    def section(kind, edge_hz, stops):
        def gain(stop_hz):
            return abs(
                signal.sosfreqz(
                    signal.cheby2(2, 20, stop_hz, kind, fs=rate_hz, output="sos"),
                    [edge_hz],
                    fs=rate_hz,
                )[1][0]
            )

        return signal.cheby2(
            2,
            20,
            optimize.brentq(lambda hz: gain(hz) - 0.5**0.5, *stops),
            kind,
            fs=rate_hz,
            output="sos",
        )

    return np.vstack(
        [section("lowpass", 12, (12, rate_hz / 2 - 0.01)), section("highpass", 0.5, (0.05, 0.5))]
    )


@pytest.mark.parametrize("rate_mhz", RATES_MHZ)
def test_the_band_pass_is_within_3_deg_s_of_scipys_chebyshev(rate_mhz):
    group = Config("left_foot", rate_mhz).group
    time_s = np.arange(1200 * group) * 1000 / rate_mhz
    pitches = 500 * signal.chirp(time_s, 0.1, time_s[-1], 22, "logarithmic")
    expected = signal.sosfilt(
        scipy_bandpass(rate_mhz / 1000 / group), pitches.reshape(-1, group).mean(axis=1)
    )
    assert np.abs(filtered(rate_mhz, pitches)[group - 1 :: group] - expected).max() < 3


@pytest.mark.parametrize("rate_mhz", RATES_MHZ)
def test_the_band_pass_falls_silent_with_no_limit_cycle(rate_mhz):
    burst = np.random.default_rng(0).choice([-3000, 3000], 200)
    tail = filtered(rate_mhz, np.append(burst, np.zeros(rate_mhz // 50)))[-rate_mhz // 500 :]
    assert np.ptp(tail) == 0
    assert abs(tail[0]) <= 0.5


@pytest.mark.parametrize("rate_hz", [50, 104, 400])
def test_the_integrator_agrees_with_floats(rate_hz):
    walker = Walker((Walk(4),))
    recording = walker.imu("right_foot", Sensor(rate_hz=rate_hz, gyro_bias_deg_s=(0, 0, 0)))
    rows = recording[recording["time (s)"].between(3.1, 4.2)].to_numpy()
    gyr, acc = np.rint(rows[:, 4:] * 16), np.rint(rows[:, 1:4] / 9.80665 * 2048)
    motion = array("i", np.column_stack([gyr, acc]).astype(int).ravel())
    state = integrate.integrate_state(Config("left_foot", rate_hz * 1000), 1023)
    integrate.restart_integration(state, motion, 0, motion)
    integrate.integrate(state, motion, 1, len(rows))

    rotation, velocity, travel = Rotation.identity(), np.zeros(3), np.zeros(3)
    for before, now, push in zip(gyr, gyr[1:], acc[1:], strict=False):
        rotation *= Rotation.from_rotvec((before + now) / 32 / rate_hz, degrees=True)
        velocity += rotation.apply(push) - acc[0]
        travel += velocity
    metres = 9.80665 / 2048 / rate_hz**2
    found = (np.array(state[integrate.TRAVEL :][:3]) + len(rows) / 2) * 2 ** integrate.travel_shift(
        rate_hz * 1000
    )
    assert np.linalg.norm(travel) * metres > 1
    # As on the host, half the left-over velocity is taken off, and with it any constant bias.
    found -= (state[integrate.VELOCITY :][:3] - velocity) * len(rows) / 2
    assert np.linalg.norm(found - travel) * metres < (0.015 if rate_hz == 50 else 0.005)
    turned = Rotation.from_quat(state[integrate.ROTATION :][:4], scalar_first=True)
    assert np.degrees((turned.inv() * rotation).magnitude()) < (0.2 if rate_hz == 50 else 0.1)


def test_constants_that_kernels_repeat_have_one_value():
    values = defaultdict(set)
    for path in PACKAGE.rglob("*.py"):
        for name, text in re.findall(r"^_?(\w+) = const\((\w+)\)", path.read_text(), re.MULTILINE):
            values[name].add(text)
    for name in [*filter(str.isupper, vars(frames))]:
        assert len(values[name]) == 1, name
