"""Schedules keep the calendar's rules, and lose little."""

import mip
import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import RegularGridInterpolator

import depthsearch as ds
from depthsearch.numerics.intervals import Intervals
from tests.helpers import given
from tests.schedule_rules import DAY, as_table, check_rules, sun_angles

pytestmark = pytest.mark.filterwarnings("ignore::depthsearch.InputWarning")
WFIRST = ds.Scenario(preset="wfirst", detection="exact", sma_bins=30, radius_bins=10)


def random_calendar(random):
    start = np.datetime64("2030-01-01") + random.integers(4000)
    years = random.choice([0.4, 1, 2.7])

    def windows(count, longest):
        first = start + random.integers(int(years * 365) - 1, size=count)
        return [[str(day), str(day + random.integers(1, longest))] for day in first]

    least = random.uniform(0, 80)
    return {
        "start_date": str(start),
        "mission_years": years,
        "sun_angle_deg": [least, random.uniform(least + 25, 180)],
        "observing_windows": windows(12, 60) if random.random() < 0.6 else None,
        "blocked_windows": windows(20, 5) if random.random() < 0.7 else None,
        "overhead_days": random.choice([0, 0.1, 0.5]),
        "overhead_factor": random.choice([1, 1.3]),
        "zodi": random.choice(["by_latitude", "by_date"]),
    }


@pytest.mark.parametrize("seed", range(10))
def test_no_rule_is_broken_on_a_random_calendar(seed, small):
    scenario = (small if seed % 3 == 0 else WFIRST).replace(schedule=True)
    scenario = scenario.replace(**random_calendar(np.random.default_rng(seed)))
    dated = ds.schedule(scenario)
    table = as_table(dated, "schedule_piece")
    check_rules(table, scenario)
    angles = sun_angles(table.ra_deg, table.dec_deg, table.start)
    assert table.star_sun_angle_deg.to_numpy() == pytest.approx(angles, abs=0.03)
    assert 0 < table.duration_days.sum() <= dated.scheduled_days + 1e-6
    assert dated.scheduled_days <= scenario["total_days"] + 1e-6

    plan = ds.select_targets(scenario)
    planned = plan.get("visit_integration_days", plan.integration_days[plan.selected]).values
    table["end"] = table.start + table.duration_days * DAY
    visits = table.groupby(["star", "visit"])
    lengths = visits.integration_days.sum()
    assert len(lengths) + dated.dropped_visits == planned.size
    assert np.abs(lengths.to_numpy()[:, None] - planned).min(axis=1).max() < 1e-6
    spans = (visits.end.max() - visits.start.min()) / DAY
    assert (spans <= visits.duration_days.sum() + 30 + 1e-6).all()


def test_a_long_visit_is_split_and_each_piece_pays(write, small):
    plan = write("plan.csv", "star,day,integration_days\nS0,0,9\n")
    windows = [
        ["2027-01-01", "2027-01-05"],
        ["2027-01-09", "2027-01-13"],
        ["2027-01-20", "2027-03-01"],
    ]
    keys = {"plan": plan, "spectrum_nm": None, "sun_angle_deg": [0, 180], "overhead_factor": 1}
    keys |= {"overhead_days": 0.5, "mission_years": 24 / 365.25}
    dated = ds.schedule(small, **keys, observing_windows=windows)
    assert dated.duration_days.values == pytest.approx([4, 4, 2.5])
    assert dated.visit.values.tolist() == [1, 1, 1] and dated.calendar_loss == 0

    windows[2] = ["2027-02-20", "2027-02-24"]
    lost = ds.schedule(small, **keys | {"mission_years": 1}, observing_windows=windows)
    assert (lost.start.size, lost.dropped_visits, lost.calendar_loss) == (0, 1, 1)
    assert "no room in season for 1 visit, to these stars: S0" in lost.notes.item()


def bound_by_cbc(scenario):
    """The most that the targets could give from Astropy's seasons.

    A visit splits freely within one window. The windows here are too far apart to share one.
    """
    targets = ds.list_targets(scenario)
    stars = given(scenario).stars
    place = [stars.find(name, "") for name in targets.star.values]
    days = pd.date_range(
        scenario["start_date"], periods=int(scenario["mission_years"] * 365.25) + 2
    )
    ra, dec = (np.repeat(each[place], days.size) for each in (stars.ra, stars.dec))
    angles = sun_angles(ra, dec, np.tile(days, len(place))).reshape(len(place), -1)
    is_clear = (angles >= scenario["sun_angle_deg"][0]) & (angles <= scenario["sun_angle_deg"][1])
    room = np.clip(scenario["mission_years"] * 365.25 - np.arange(days.size - 1), 0, 1)
    windows = scenario["observing_windows"] or [(days[0], days[-1])]

    model = mip.Model(sense=mip.MAXIMIZE)
    model.verbose = 0
    model.max_mip_gap = 1e-3
    chosen = [[model.add_var(var_type=mip.BINARY) for _ in place] for _ in windows]
    for (first, last), in_window in zip(windows, chosen, strict=True):
        own_room = room * ((days >= first) & (days < last))[:-1]
        is_open = is_clear[:, 1:] & is_clear[:, :-1] & (own_room > 0)
        kinds, kind = np.unique(is_open, axis=1, return_inverse=True)
        time = {pair: model.add_var() for pair in zip(*np.nonzero(kinds), strict=True)}
        for star, cost in enumerate(targets.integration_days.values.tolist()):
            own = mip.xsum(time[star, at] for at in np.flatnonzero(kinds[star]))
            model += own == cost * in_window[star]
        for at, length in enumerate(np.bincount(kind.ravel(), own_room).tolist()):
            model += mip.xsum(time[star, at] for star in np.flatnonzero(kinds[:, at])) <= length
    taken = list(map(mip.xsum, zip(*chosen, strict=True)))
    for times in taken:
        model += times <= 1
    model.objective = mip.xsum(map(lambda x, y: x * float(y), taken, targets.target_yield.values))
    model.optimize(max_nodes=500)  # the bound holds wherever the search stops
    return model.objective_bound


BLOCKS = [["2027-01-01", "2027-01-31"], ["2027-07-01", "2027-07-31"], ["2028-01-01", "2028-01-31"]]


@pytest.mark.slow
@pytest.mark.parametrize("angles", [[45, 135], [54, 126], [40, 83]])
@pytest.mark.parametrize(
    "keys",
    [
        {"mission_years": 1},
        {"mission_years": 0.5},
        {"mission_years": 1.5, "observing_windows": BLOCKS, "total_days": 90},
        {
            "mission_years": 1.5,
            "observing_windows": BLOCKS,
            "total_days": 90,
            "allocation": "max_yield",
        },
    ],
)
def test_single_visits_come_within_2_percent_of_a_bound(keys, angles):
    scenario = WFIRST.replace(schedule=True, sun_angle_deg=angles, **keys)
    assert 0.98 <= ds.schedule(scenario).scheduled_count.item() / bound_by_cbc(scenario) <= 1.0001


@pytest.mark.slow
def test_hwo_loses_little():
    scenario = ds.Scenario(preset="hwo", sun_angle_deg=[45, 135])
    dated = ds.schedule(scenario)
    check_rules(as_table(dated, "schedule_piece"), scenario)
    assert 0 < dated.calendar_loss <= 0.01
    assert dated.calendar_loss < ds.schedule(scenario, zodi="by_date").calendar_loss < 0.022


def test_the_loss_compares_like_with_like():
    found = ds.run_scenario(preset="wfirst", schedule=True)
    exact = ds.run_scenario(preset="wfirst", detection="exact").total_detections.item()
    assert found.scheduled_count == pytest.approx(exact) and found.calendar_loss == 0
    assert found.total_detections == ds.run_scenario(preset="wfirst").total_detections
    assert f"By that rule the plan gives {exact:.3g}" in found.notes.item()


def test_a_small_calendar_gives_what_fits(small):
    for scenario in (WFIRST, small.replace(total_days=200)):
        with pytest.warns(ds.InputWarning, match="the calendar has 91.3 open days"):
            dated = ds.schedule(scenario, mission_years=0.25)
        assert 45 < dated.scheduled_days <= 91.32 and dated.dropped_visits > 0
    with pytest.warns(ds.InputWarning, match="of the calendar's open time"):
        ds.schedule(small, total_days=70, mission_years=0.3, sun_angle_deg=[0, 180])


def test_stars_without_a_season_go_before_the_plan():
    keys = {"sun_angle_deg": [40, 60], "total_days": 60}
    assert "HIP 2021" in ds.list_targets(WFIRST, **keys).star  # at a latitude of 65°
    found = ds.run_scenario(WFIRST, schedule=True, **keys)
    assert "HIP 2021" not in found.star and found.days_used > 59
    assert "that sun_angle_deg allows on no open day" in found.notes.item()


def test_the_zodi_follows_leinerts_table(inputs):
    table = pd.read_csv(inputs.parent / "reference" / "zodi_leinert.csv", index_col=0)
    latitudes = [int(name[4:]) for name in table]
    radiance = RegularGridInterpolator((table.index[3:], latitudes), table.to_numpy()[3:])
    model = given(WFIRST, schedule=True)
    stars = model.stars.take(np.arange(0, 1400, 50))
    days = np.arange(0.0, 365, 10)
    times = np.tile(pd.Timestamp("2027-01-01") + days * DAY, len(stars))
    angle = sun_angles(stars.ra.repeat(days.size), stars.dec.repeat(days.size), times)
    latitude = np.abs(stars.ecliptic_latitude).repeat(days.size)
    cosine = np.cos(np.radians(angle)) / np.cos(np.radians(latitude))
    longitude = np.degrees(np.arccos(cosine.clip(-1, 1)))
    kept = longitude > 20
    expected = radiance((longitude[kept], latitude[kept])) / radiance((135, latitude[kept]))
    ours = model.calendar.zodi_factors(stars, days).ravel()[kept]
    assert ours == pytest.approx(expected, rel=0.005)


def test_single_visits_seek_a_dark_sky():
    keys = {"zodi": "by_date", "total_days": 60, "exozodis": 0}
    free = ds.schedule(WFIRST, **keys)
    near_the_sun = ds.schedule(WFIRST, **keys, sun_angle_deg=[0, 50])
    assert abs(free.calendar_loss) < 0.002 < near_the_sun.calendar_loss
    with pytest.warns(ds.InputWarning, match="`zodi: by_date` is `by_latitude`"):
        undated = ds.run_scenario(WFIRST, **keys)
    by_latitude = ds.run_scenario(WFIRST, **keys | {"zodi": "by_latitude"})
    assert undated.total_detections == by_latitude.total_detections


@pytest.mark.parametrize("seed", range(5))
def test_intervals_are_sets_of_days(seed):
    first, second = np.random.default_rng(seed).random((2, 60)) < 0.5
    a, b = Intervals.of_days(first), Intervals.of_days(second)
    noons = np.arange(60) + 0.5
    either = Intervals.covering(*np.hstack([a, b]))
    pairs = (a.within(b), first & second), (a.without(b), first & ~second), (either, first | second)
    for intervals, expected in pairs:
        assert intervals.cut_every(7).holds(noons, noons).tolist() == expected.tolist()
        assert intervals.time_before(noons + 0.5) == pytest.approx(expected.cumsum())


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"observing_windows": [["2027-03-01", "2027-02-01"]]}, "must end after it starts"),
        ({"blocked_windows": [["2040-01-01", "2040-02-01"]]}, "blocked_windows: 2040-01-01 to"),
        ({"observing_windows": [["2026-01-01", "2027-01-01"]]}, "lies outside the mission"),
        ({"observing_windows": "2027-01-01"}, "expected pairs of dates"),
        ({"blocked_windows": ["2020-01-01", "2040-01-01"]}, "leave no time"),
        ({"mission_years": None}, "mission_years: a schedule needs a number"),
        ({"catalog": "stars.csv"}, "A schedule needs positions"),
        ({"catalog": "gaps.csv"}, "gaps.csv: a schedule needs every .* 1 has none: B"),
        ({"observing_windows": []}, "observing_windows: these windows leave no time"),
        ({"simulated_missions": 10**7}, "simulated_missions: .* 1000000"),
        ({"limits": "stars.csv"}, "needs an instrument"),
    ],
)
def test_bad_input(keys, words, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("stars.csv", "name,distance_pc,V,B-V,spectral_type\nA,4,3,0.6,G\n")
    write("gaps.csv", "name,distance_pc,V,B-V,type,ra,dec\nA,4,3,0.6,G,1,2\nB,5,3,0.6,G,,\n")
    with pytest.raises(ds.InputError, match=words):
        ds.schedule(WFIRST, **keys)
