"""A missing colour is estimated. ExoCat's measured ones say how well."""

import numpy as np
import pandas as pd
import pytest

from depthsearch import InputError, run_scenario
from depthsearch.method.keys.stars import EXOCAT
from tests.helpers import given

SUN = "name,distance_pc,V{}\nSun,10,4.83{}\n"


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("teff", 5772), ("K", 3.27), ("H", 3.32), ("J", 3.67), ("V-K", 1.56), ("spt", "G2V")],
)
def test_the_suns_colour_follows_from_any_source(write, heading, cell):
    catalog = write("s.csv", SUN.format(f",{heading}", f",{cell}"))
    inputs = given(catalog=catalog, spectral_types="all", wavelength_nm=700)
    assert inputs.stars.b_minus_v[0] == pytest.approx(0.65, abs=0.03)
    assert any("B−V is not given" in str(note) for note in inputs.notes)


@pytest.mark.parametrize(("source", "most"), [("st_vmk", 0.04), ("st_spttype", 0.04)])
def test_estimates_match_the_measured_colours_of_dwarfs(write, source, most):
    stars = pd.read_csv(EXOCAT, skiprows=1).dropna(subset=["st_bmv", "st_vmag", source])
    stars = stars[stars.st_spttype.str.fullmatch(r"[FGK]\dV", na=False)]
    stars = stars.assign(name=[f"S{at:04}" for at in range(len(stars))])
    catalog = write("s.csv", stars[["name", "st_dist", "st_vmag", source]].to_csv(index=False))
    found = given(catalog=catalog, spectral_types="all", wavelength_nm=700).stars
    measured = stars.st_bmv.to_numpy()[found.row]
    assert len(found) > 500 and np.median(np.abs(found.b_minus_v - measured)) < most


@pytest.mark.parametrize("preset", ["wfirst", "roman"])
@pytest.mark.parametrize("fluxes", ["colour_fit", "photometry"])
def test_a_plain_list_of_stars_runs(write, preset, fluxes):
    plain = write("plain.csv", SUN.format(",spt", ",G2V"))
    whole = write("whole.csv", SUN.format(",spt,B-V", ",G2V,0.65"))
    first, second = (run_scenario(preset=preset, fluxes=fluxes, catalog=c) for c in (plain, whole))
    assert first.total_detections == pytest.approx(second.total_detections.item(), rel=0.02)


def test_a_list_with_no_source_is_refused(write):
    with pytest.raises(InputError, match=r"no column for b_minus_v.*or a spectral type"):
        run_scenario(
            preset="wfirst", catalog=write("s.csv", SUN.format("", "")), spectral_types="all"
        )
