"""DataFrames as users come by them give what the same table gives as a file."""

import io

import pandas as pd
import pytest
from astropy.table import Table

import depthsearch as ds
from depthsearch import InputError, InputWarning
from tests.known_planet_files import JUPITER, TRIAL

SMALL = ds.Scenario(preset="wfirst", max_distance_pc=8, sma_bins=12, radius_bins=6, total_days=30)
PLANETS = pd.DataFrame([JUPITER | {"pl_bmassprov": "Msini", "pl_bmassj": 0.1}])
STARS = pd.DataFrame(
    {"name": ["A", "Bee"], "distance_pc": [4, 6], "V": [3, 4], "spectral_type": ["G2V", "K1V"]}
).assign(**{"B-V": 0.7})


def through_fits(frame):
    file = io.BytesIO()
    Table.from_pandas(frame).write(file, format="fits")
    file.seek(0)
    return Table.read(file, format="fits").to_pandas()


FORMS = {
    "bytes": through_fits,
    "index and column": lambda frame: frame.set_index(frame.columns[0], drop=False),
    "bytes as index": lambda frame: through_fits(frame).set_index(frame.columns[0]),
    "two levels": lambda frame: frame.set_index(list(frame.columns[:2]), drop=False),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_frame_in_any_form(form):
    clean, other = (
        ds.known_planets(TRIAL, known_planets=f) for f in (PLANETS, FORMS[form](PLANETS))
    )
    assert other.chance.equals(clean.chance) and clean.chance.max() > 0
    clean, other = (ds.select_targets(SMALL, catalog=f) for f in (STARS, FORMS[form](STARS)))
    assert other.integration_days.equals(clean.integration_days)


def test_names_in_bytes():
    names = through_fits(STARS)[["name"]]
    assert ds.Scenario(include=names)["include"] == ("A", "Bee")


@pytest.mark.parametrize("wrap", [lambda frame: frame, lambda frame: {"path": frame}])
def test_errors_and_warnings_name_the_argument(wrap):
    with pytest.raises(InputError, match=r"^the table given as `catalog`: no column for distance"):
        ds.select_targets(catalog=wrap(STARS.drop(columns="distance_pc")))
    with pytest.warns(
        InputWarning, match=r"^the table given as `catalog`: row 1 \(counting from 0"
    ):
        ds.select_targets(catalog=wrap(STARS.assign(V=["3", "bright"])))
    with pytest.raises(InputError, match=r"^the table given as `catalog`: a schedule needs"):
        ds.schedule(SMALL, catalog=wrap(STARS.assign(ra=[1, None], dec=[1, 2])))


@pytest.mark.parametrize("heading", ["label", "telescope"])
@pytest.mark.parametrize("form", [lambda frame: frame, through_fits, FORMS["index and column"]])
def test_designs_with_a_column_of_labels(heading, form):
    designs = pd.DataFrame({heading: ["A", "B"], "diameter_m": [2.4, 4], "notes": ["old", "new"]})
    summary = ds.run_sweep(SMALL, sweep={"design": form(designs)}, progress=False)
    large = ds.run_scenario(SMALL, diameter_m=4).total_detections
    assert summary.total_detections.sel(design="B") == large


def test_a_misspelt_column_of_designs_is_refused():
    with pytest.raises(InputError, match=r"sweep.design: .*Did you mean 'diameter_m'"):
        ds.run_sweep(SMALL, sweep={"design": pd.DataFrame({"diameter": [2, 4]})})


def test_a_schedule_serves_as_a_plan():
    keys = {"total_days": 200, "sun_angle_deg": [80, 95], "mission_years": 3}
    columns = ["star", "visit", "start", "duration_days", "integration_days"]
    dated = ds.schedule(SMALL, **keys)[columns].to_dataframe().reset_index(drop=True)
    first = dated.iloc[[0]].assign(integration_days=dated.integration_days[0] / 2)
    pieces = pd.concat([first, first.assign(start=first.start + pd.Timedelta(days=9)), dated[1:]])
    scored = ds.select_targets(SMALL, plan=pieces.reset_index(drop=True))
    assert scored.sizes["visit"] == len(dated.groupby(["star", "visit"]))
    assert scored.integration_days.sum() == pytest.approx(dated.integration_days.sum())


def test_results_that_are_nan_say_why():
    with pytest.warns(InputWarning, match="finds nothing, so ratio"):
        ds.compare(SMALL.replace(total_days=1e-6), SMALL)
    assert "`spectra` are NaN" in ds.simulate_missions(SMALL, simulated_missions=5).notes.item()


def test_too_many_items_are_refused_in_plain_words():
    with pytest.raises(InputError, match=r"^regions: it can have at most 100 items$"):
        ds.Scenario(regions=[{"name": f"r{i}", "radius_earth": [1, 2]} for i in range(101)])
