"""A programme of known planets, against their chances on single dates."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import depthsearch as ds
from tests.known_planet_files import NEW_YEAR_2027, TRIAL, archive
from tests.schedule_rules import DAY, as_table, check_rules

pytestmark = pytest.mark.filterwarnings("ignore::depthsearch.InputWarning")
DATED = {"pl_orbeccen": 0, "pl_orblper": 90, "pl_tranmid": NEW_YEAR_2027 - 200}
PLANETS = [
    DATED | {"pl_bmassprov": "Msini"},
    {"pl_name": "A c", "pl_orbper": 1900, "pl_orbsmax": 3},
    {"pl_name": "B b", "hostname": "B", "ra": 40, "dec": 10, "sy_vmag": 5, "sy_bmag": 5.6},
    DATED | {"pl_name": "C b", "hostname": "C", "ra": 200, "dec": -20, "pl_bmassprov": "Msini"},
]


@pytest.fixture
def scenario(write):
    path = write("known.csv", archive(*PLANETS))
    return TRIAL.replace(known_planets=path, known_planet_days=3, overhead_days=0.1)


def test_each_chance_is_that_of_its_date_and_time(scenario):
    scenario = scenario.replace(zodi="by_date", blocked_windows=[["2027-04-01", "2027-09-01"]])
    chosen = ds.programme(scenario)
    table = as_table(chosen, "programme_row")
    visits = table.drop_duplicates(["star", "start"])
    check_rules(visits, scenario)
    assert visits.star.is_unique and len(table) > len(visits) > 1
    assert visits.duration_days.sum() == pytest.approx(chosen.programme_days)
    assert chosen.programme_days <= 3
    assert chosen.programme_detections == pytest.approx(table.chance.sum())
    assert chosen.programme_chance_of_one == pytest.approx(1 - np.prod(1 - table.chance))
    for row in table.itertuples():
        middle = (row.start + row.duration_days / 2 * DAY).round("D")
        then = {"start_date": str(middle.date()), "mission_years": 0.001, "blocked_windows": None}
        alone = ds.known_planets(scenario, **then, max_days_per_target=row.integration_days)
        assert alone.chance.sel(planet=row.planet).item() == pytest.approx(row.chance, abs=0.005)


def test_no_other_choice_of_times_is_better(scenario):
    scenario = scenario.replace(date_step_days=60)
    lengths = np.geomspace(0.02, 1.6, 14)
    sweep = {"max_days_per_target": lengths.tolist()}
    each = ds.known_planets(scenario, sweep=sweep, progress=False)
    by_star = (each.chance * each.observable).groupby(each.star[0].drop_vars("max_days_per_target"))
    best = np.pad(by_star.sum().max("date").transpose("star", ...).values, ((0, 0), (1, 0)))
    costs = np.append(0, 1.79 * lengths + 0.1)
    tried = (list(picks) for picks in product(range(costs.size), repeat=3))
    most = max(best[range(3), picks].sum() for picks in tried if costs[picks].sum() <= 3)
    assert 0.99 * most <= ds.programme(scenario).programme_detections <= 1.1 * most


def test_stars_that_want_the_same_days_take_turns(scenario):
    scenario = scenario.replace(
        known_planet_days=30, observing_windows=["2027-01-20", "2027-01-26"], sun_angle_deg=[0, 180]
    )
    with pytest.warns(ds.InputWarning, match="the calendar has 6.0 open days"):
        table = as_table(ds.programme(scenario), "programme_row")
    check_rules(table.drop_duplicates("star"), scenario)
    assert table.star.nunique() > 1


def test_the_survey_gives_way(scenario):
    scenario = scenario.replace(known_planet_days=12, mission_years=0.2, total_days=73)
    known = as_table(ds.programme(scenario), "programme_row").drop_duplicates("star")
    blind = as_table(ds.schedule(scenario), "schedule_piece")
    check_rules(pd.concat([known, blind]), scenario)
    assert known.duration_days.sum() > 10 and blind.duration_days.sum() > 50


def test_known_planets_obey_the_windows(scenario):
    keys = {"sun_angle_deg": [0, 180], "date_step_days": 1, "mission_years": 0.05}
    keys |= {"observing_windows": ["2027-01-03", "2027-01-09"]}
    found = ds.known_planets(scenario, **keys, blocked_windows=["2027-01-05", "2027-01-07"])
    assert found.date.dt.day[found.observable[0]].values.tolist() == [3, 4, 7, 8]


def test_it_needs_its_two_keys(scenario):
    for key in ("known_planets", "known_planet_days"):
        with pytest.raises(ds.InputError, match=f"{key}: a programme needs"):
            ds.programme(scenario, **{key: None})
    nothing = ds.programme(scenario, known_planet_days=0.05)
    assert nothing.planet.size == nothing.programme_chance_of_one == 0
