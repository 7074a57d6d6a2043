"""The docs' comparison with the public run of EXOSIMS, whose figures are from its own summary."""

import pandas as pd
import pytest

import depthsearch as ds
from depthsearch.numerics.orbits import sun_angles
from tests.conftest import ROOT
from tests.docs import is_quoted


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::depthsearch.InputWarning")
def test_the_public_run(inputs, tmp_path):
    folder = inputs / "exosims" / "eac1"
    log = pd.read_csv(folder / "observations.csv", parse_dates=["start"])
    days = pd.DatetimeIndex(log.start).to_julian_date().to_numpy()
    angles = sun_angles(log.ra_deg.to_numpy(), log.dec_deg.to_numpy(), days)
    assert [angles.min(), angles.max()] == pytest.approx([45, 135], abs=1)

    visits = log.assign(star=log.name, day=days - days[0])[log.kind == "image"]
    visits[["star", "day", "integration_days"]].to_csv(tmp_path / "plan.csv", index=False)
    scenario = ds.Scenario(
        preset="hwo",
        plan=tmp_path / "plan.csv",
        companions="ignored",
        wavelength_nm=500,
        bandwidth=0.1,
        optics_throughput=0.362 * 0.95,
        core_throughput=folder / "core_thruput.fits",
        occulter_transmission=folder / "occ_trans.fits",
        exozodi_levels="hosts",
        overhead_factor=1,
    )
    found = ds.run_scenario(scenario, spectrum_nm=None).count_mean.item()
    assert found == pytest.approx(17.15, rel=0.15)
    flown = ds.simulate_missions(
        scenario,
        spectrum_nm=910,
        spectrum_throughput=0.139 * 0.95,
        min_detections=3,
        simulated_missions=4000,
        sun_angle_deg=[45, 135],
        start_date="2035-12-20",
    )
    ours = [flown.flown_all_detections.item(), flown.flown_mean.item()]
    assert ours == pytest.approx([44.6, 12.1], rel=0.25)
    guide = (ROOT / "docs" / "flown-missions.md").read_text(encoding="utf-8")
    assert all(is_quoted(f"| {value:.1f}", guide) for value in (found, *ours))
