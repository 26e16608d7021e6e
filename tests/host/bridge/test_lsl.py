"""liblsl listens on every address whatever it is told, so it gets no network but loopback."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import footfall

ONLY_LOOPBACK = ["unshare", "-n", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
SETTINGS = """
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
MachineAddresses = {127.0.0.1}
Interfaces = {127.0.0.1}
"""


@pytest.mark.slow
def test_real_inlets_get_each_event_stamped_with_when_it_happened(tmp_path):
    if not shutil.which("unshare") or subprocess.run([*ONLY_LOOPBACK, "true"]).returncode:
        pytest.skip("no network namespace can be made here")
    (tmp_path / "lsl.cfg").write_text(SETTINGS)
    script = Path(__file__).with_name("lsl_inlet.py")
    variables = {"LSLAPICFG": str(tmp_path / "lsl.cfg"), "PYTHONPATH": str(script.parents[2])}
    command = [*ONLY_LOOPBACK, sys.executable, script, tmp_path / "c.db"]
    got = json.loads(subprocess.check_output(command, env=os.environ | variables).splitlines()[-1])
    strides, steps = got["left_foot strides"], got["lower_back steps"]
    assert got["by_command"] == "Footfall trials loop://"
    for stream in (strides, got["left_foot contacts"]):
        errors_s = np.abs(np.subtract(stream["times_s"], got["strikes_s"]))
        assert errors_s.mean() < 0.01
        assert errors_s.max() < 0.01 + 1 / 104  # a contact is seen only to the nearest sample
    assert strides["units"]["length_m"] == "meters"
    assert np.median([sample[0] for sample in strides["samples"]]) == pytest.approx(1.4, abs=0.1)
    assert got["trials"]["samples"] == [["started", "corridor"]]
    assert got["trials"]["times_s"] == pytest.approx([15], abs=0.01)
    assert got["lower_back turns"]["samples"][0][0] == pytest.approx(90, abs=8)
    steps_s = footfall.analyze(tmp_path / "c.db").trunk_steps["time_s"].tolist()
    assert steps["times_s"] == pytest.approx(steps_s, abs=0.02)


def test_without_its_extra_it_says_what_to_install(tmp_path, monkeypatch, footfall_command):
    monkeypatch.setitem(sys.modules, "pylsl", None)
    status, said = footfall_command("record", "loop://", "--out", tmp_path / "c.db", "--lsl")
    assert (status, "extra, lsl" in said, (tmp_path / "c.db").exists()) == (1, True, False)
