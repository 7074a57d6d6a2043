"""Reading `contrast_curves`, as people save it and with the faults that it can have."""

import numpy as np
import pandas as pd
import pytest

from depthsearch import InputError, select_targets
from tests.proposals.surveys import FLOOR, floor_table, grid_table, proposal, star_table

pytestmark = pytest.mark.filterwarnings("ignore::depthsearch.InputWarning")
GRID = grid_table()
DMAG = -2.5 * np.log10(GRID.contrast)


def limits(write, curves, **source):
    scenario = proposal(
        write, star_table(3), curves, allocation="fixed", max_days_per_target="2 h", total_days=9
    )
    return select_targets(
        scenario, contrast_curves={"path": scenario["contrast_curves"]} | source
    ).limit


@pytest.mark.parametrize(
    ("curves", "source"),
    [
        (GRID.sample(frac=1, random_state=0), {}),
        (
            GRID.assign(exposure_s=GRID.exposure_s / 60).rename(
                columns={"exposure_s": "t_exp (min)"}
            ),
            {},
        ),
        (GRID.rename(columns={"exposure_s": "exposure"}), {"units": {"exposure": "s"}}),
        (GRID.drop(columns="contrast").assign(dmag=DMAG), {}),
        (GRID.drop(columns="contrast").assign(apparent_mag=DMAG + GRID.band_mag), {}),
        (GRID.assign(contrast=GRID.contrast / 5), {"sigma": 1}),
        (
            GRID.assign(pixel=GRID.separation_arcsec / 0.063).drop(columns="separation_arcsec"),
            {"pixel_scale_mas": "0.063 arcsec"},
        ),
        (pd.concat([GRID.assign(filter="F444W"), GRID.assign(filter="F200W", contrast=1e-9)]), {}),
    ],
)
def test_the_same_grid_written_otherwise_gives_the_same_limits(curves, source, write):
    np.testing.assert_allclose(limits(write, curves, **source), limits(write, GRID), rtol=1e-6)


def test_a_floor_may_be_in_magnitudes_or_be_zero(write):
    in_mag = floor_table().drop(columns="floor").assign(floor_dmag=-2.5 * np.log10(FLOOR))
    both = limits(write, floor_table())
    np.testing.assert_allclose(limits(write, in_mag), both, rtol=1e-6)
    background = limits(write, floor_table().assign(floor=0))
    np.testing.assert_allclose(np.hypot(background, FLOOR), both, rtol=1e-6)


def test_each_filter_may_have_its_own_file(write, tmp_path):
    write("by_F444W.csv", GRID.to_csv(index=False))
    write("by_F356W.csv", floor_table().to_csv(index=False))
    by_filter = limits(write, GRID, path=str(tmp_path / "by_{filter}.csv"))
    np.testing.assert_array_equal(by_filter, limits(write, GRID))


@pytest.mark.parametrize(
    ("curves", "message"),
    [
        (GRID.query("band_mag != 7 or exposure_s != 3600"), "holes: .* band_mag 7 at 1 h\\."),
        (GRID.drop(index=8), "holes: .* band_mag 3 at 1 h and 1″"),
        (
            GRID.assign(contrast=GRID.contrast.where(GRID.index != 0)),
            "holes: .* at 0.25 h and 0.3″",
        ),
        (GRID.rename(columns={"exposure_s": "exposure"}), "'exposure'.* no unit"),
        (floor_table().rename(columns={"exposure_h": "exposure"}), "'exposure'.* no unit"),
        (GRID.drop(columns="exposure_s"), "no column for exposure"),
        (GRID.drop(columns="band_mag"), "no column for band_mag.* the other form"),
        (GRID.assign(exposure_s=GRID.exposure_s - 900), "not a possible exposure"),
        (pd.concat([GRID, GRID.assign(contrast=2 * GRID.contrast)]), "separation comes twice"),
        (GRID.rename(columns={"separation_arcsec": "separation_au"}), "separations are in AU"),
        (GRID.assign(floor=1e-6), "columns of both forms"),
        (floor_table().drop(columns="floor"), "no column for floor"),
        (floor_table().assign(floor=12.5), "floor.*dmag"),
        (
            floor_table().assign(exposure_h=[1, 1, 1, 2, 2, 2]),
            "one exposure, and these have 1 h, 2 h",
        ),
        (floor_table()[:1], "at least two separations"),
    ],
)
def test_a_faulty_table_is_refused_by_name(curves, message, write):
    with pytest.raises(InputError, match=f"(?s)curves.csv.*{message}"):
        limits(write, curves)
