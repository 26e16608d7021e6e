import pytest

import footfall
from footfall_sim import Simulation

SITE = "left_foot"


def test_a_method_that_the_hub_was_not_deployed_with_is_refused(tmp_path, foot):
    Simulation({SITE: foot[:700]}).record(tmp_path / "plain.db")
    with pytest.raises(footfall.InputError, match="--displacement sagittal is done on the hub"):
        footfall.analyze(tmp_path / "plain.db", displacement="sagittal")
    Simulation({SITE: foot[:700]}, displacement="sagittal").record(tmp_path / "flat.db")
    assumed = footfall.analyze(tmp_path / "flat.db").summary["assumptions"]
    assert assumed == ["left_foot-sim was deployed with the published method, and not the default"]
