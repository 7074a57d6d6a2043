"""The search, against closed forms and brute force."""

import math
from itertools import product

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import poisson

from depthsearch import InputError, InputWarning, Scenario, optimise, run_scenario, run_sweep
from depthsearch.search.fit import Quadratic
from depthsearch.search.optimum import Aim, Searcher, search_scenario
from depthsearch.search.results import Trial
from depthsearch.search.space import Space

pytestmark = pytest.mark.filterwarnings("ignore::depthsearch.InputWarning")
SMALL = Scenario(
    preset="wfirst", allocation="max_metric", max_distance_pc=12, sma_bins=12, radius_bins=6
)
VARY = {"diameter_m": [2, 6], "total_days": [5, 200]}
TERMS = {
    "diameter_m": {"at": 2, "cost": 1, "exponent": 1.2},
    "total_days": {"at": 20, "cost": 1, "exponent": 1},
}
SEARCH = {"vary": VARY, "cost": TERMS, "progress": False}


def price(diameter_m, total_days):
    return (diameter_m / 2) ** 1.2 + total_days / 20


def searcher(ranges, count, cost, seed=0):
    """A search in which a design's count is Poisson, with the mean that a formula gives."""

    def run(design):
        mean, counts = count(**design), np.arange(3000.0)
        return Trial(
            search_mean=mean,
            search_count=counts,
            search_chance=poisson.sf(counts - 1, mean),
            search_star=np.array([], object),
            search_star_yield=np.zeros(0),
        )

    space = Space(ranges)
    size = max(12, (len(ranges) + 1) * (len(ranges) + 2))
    designs = map(space.design_at, space.sobol_points(size, seed))
    return Searcher(space, lambda design: cost(**design), run, [(d, run(d)) for d in designs])


KEYS = ("diameter_m", "total_days", "snr", "exozodis", "bandwidth")
PRICES = np.array([1, 2, 3, 0.5, 1.5])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("aim", [Aim(25), Aim(25, 0.9), Aim(budget=30)])
def test_a_count_that_is_no_quadratic_has_its_closed_form_optimum(aim, seed):
    # For a count of Σ√x at a cost of Σ p·x, Lagrange gives: least cost = count² / Σ(1/p).
    search = searcher(
        dict.fromkeys(KEYS, (0.2, 400)),
        lambda **x: sum(map(math.sqrt, x.values())),
        lambda **x: PRICES @ list(x.values()),
        seed,
    )
    best, is_met = search.best_for(aim)
    mean = best.trial.search_mean
    assert is_met and best.cost == pytest.approx(mean**2 / np.sum(1 / PRICES), rel=0.01)
    if aim.budget:
        assert 0.999 * aim.budget < best.cost <= aim.budget
    elif aim.confidence:
        needed = brentq(lambda m: poisson.sf(24, m) - 0.9, 1, 99)
        assert needed <= mean < 1.003 * needed
    else:
        assert 25 <= mean <= 25.05


def test_whole_numbers_and_a_range_from_zero_agree_with_brute_force():
    def count(max_visits, exozodis):
        return 30 * (1 - 0.6**max_visits) / (1 + 0.1 * exozodis)

    def cost(max_visits, exozodis):
        assert type(max_visits) is int
        return max_visits + 12 / (1 + exozodis)

    grid = product(range(1, 9), np.linspace(0, 10, 20_001))
    least = min(cost(*design) for design in grid if count(*design) >= 18)
    best, _ = searcher({"max_visits": (1, 8), "exozodis": (0, 10)}, count, cost).best_for(Aim(18))
    assert best.trial.search_mean >= 18 and best.cost == pytest.approx(least, rel=0.01)


def test_a_stepped_count_is_verified_and_its_poor_fit_reported():
    search = searcher(
        {"diameter_m": (1, 30)},
        lambda diameter_m: 4.0 ** (diameter_m // 8),
        lambda diameter_m: diameter_m,
    )
    result = search_scenario(search, [Aim(10)], False)
    best = result.search_best_run[0] - 1
    assert result.search_run_count[best] == 16 and 16 <= result.search_run_cost[best] < 16.2
    assert "poor_fit" in [note.code for note in result.notes]


@pytest.mark.parametrize("slope", [0, 1])
def test_designs_that_find_nothing_do_not_stop_a_search(slope):
    search = searcher({"snr": (1, 100)}, lambda snr: slope * max(snr - 10, 0), lambda snr: snr)
    result = search_scenario(search, [Aim(5)], False)
    assert result.search_is_met[0] == slope
    if slope:
        assert result.search_run_cost[result.search_best_run[0] - 1] == pytest.approx(15, rel=0.01)


def test_the_leave_one_out_error_is_that_of_refitting():
    random = np.random.default_rng(0)
    points, values = random.random((15, 2)), random.random(15)
    errors = [
        Quadratic.through(np.delete(points, n, 0), np.delete(values, n))(points[n]) - values[n]
        for n in range(15)
    ]
    assert Quadratic.through(points, values).error == pytest.approx(
        np.sqrt(np.mean(np.square(errors)))
    )


@pytest.fixture(scope="module")
def found():
    return optimise(SMALL, goal=8, confidence=[0.5, 0.8], budget=5, **SEARCH)


def test_a_real_survey_agrees_with_brute_force(found):
    diameters, days = np.geomspace(2, 6, 12), np.geomspace(5, 200, 12)
    sweep = {"diameter_m": diameters, "total_days": days}
    counts = run_sweep(SMALL, sweep=sweep, progress=False).total_detections
    fine = np.log(counts).assign_coords(diameter_m=np.log(diameters), total_days=np.log(days))
    axes = {key: np.log(np.geomspace(*ends, 700)) for key, ends in VARY.items()}
    fine = np.exp(fine.interp(axes, "cubic", kwargs={"bounds_error": False}))
    costs = price(np.exp(fine.diameter_m), np.exp(fine.total_days))
    for row in found.optimum[:2].itertuples():
        least = costs.where(poisson.sf(7, fine) >= row.confidence).min().item()
        assert row.cost == pytest.approx(least, rel=0.01) and row.chance_of_goal >= row.confidence
    most = fine.where(costs <= 5).max().item()
    assert found.optimum["count"][2] == pytest.approx(most, rel=0.01)
    for row in found.front.query("point == 'front'")[3:-3].itertuples():
        assert row.cost == pytest.approx(costs.where(fine >= row.count).min().item(), rel=0.1)


def test_every_reported_figure_is_that_of_a_real_run(found):
    for row, scenario in zip(found.optimum.itertuples(), found.scenarios, strict=True):
        count = run_scenario(scenario).total_detections.item()
        assert (row.count, row.chance_of_goal) == pytest.approx((count, poisson.sf(7, count)))
        assert row.cost == pytest.approx(price(row.diameter_m, row.total_days))
    samples = found.samples.query("run == 'sample'")
    assert found.star_tiers.mean_yield.sum() == pytest.approx(samples["count"].mean(), rel=1e-3)
    assert found.star_tiers.share_of_designs.is_monotonic_decreasing


def test_a_cost_function_on_two_processes_gives_the_same_answer(found):
    again = optimise(
        SMALL, goal=8, confidence=[0.5, 0.8], budget=5, **SEARCH | {"cost": price}, processes=2
    )
    np.testing.assert_allclose(again.optimum[list(VARY)], found.optimum[list(VARY)], rtol=1e-4)


def test_what_cannot_be_met_is_said():
    with pytest.warns(InputWarning, match="no design in these ranges") as caught:
        table = optimise(SMALL, goal=900, budget=0.1, **SEARCH).optimum
    assert not table.is_met.any()
    assert table[list(VARY)].values.tolist() == [[6, 200], [2, 5]]
    most = run_scenario(SMALL, diameter_m=6, total_days=200).total_detections.item()
    assert any(f"The best finds {most:.3g}" in str(warning.message) for warning in caught)


def test_a_design_at_the_end_of_a_range_is_said():
    table = optimise(
        SMALL, goal=8, **SEARCH | {"cost": {"diameter_m": TERMS["diameter_m"]}}
    ).optimum
    assert table.at_bound[0] == "total_days"
    assert any("end of the range of total_days (200)" in note for note in table.attrs["notes"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"vary": {"diameter_m": [6, 2]}}, r"vary.diameter_m: a range goes from low to high"),
        ({"vary": {"diameter_m": [-1, 2]}}, r"search.vary.diameter_m: input should be"),
        ({"vary": {"diameter": [1, 2]}}, r"unknown key 'diameter'.*diameter_m"),
        ({"vary": {"coronagraph": [1, 2]}}, r"coronagraph is not a number"),
        ({"vary": {"sma_bins": [10, 20]}}, r"sma_bins says how a result is computed"),
        ({"vary": {"spectrum_snr": [5, 9]}}, r"spectrum_snr has no effect"),
        ({"vary": {"iwa_lod": [3, 90]}}, r"at iwa_lod = 90"),
        ({"sweep": {"total_days": [9, 10]}}, r"total_days is also set by `sweep.total_days`"),
        ({"uncertain": {"total_days": {"from": 1, "to": 9}}}, r"total_days has no effect while"),
        ({"cost": lambda diameter_m, total_days: math.inf}, r"cost: it is inf at diameter_m = 2"),
        ({"cost": lambda diameter: 1}, r"called as f\(diameter_m=\.\.\., total_days=\.\.\.\)"),
        ({"cost": lambda **_: "dear"}, r"returned 'dear'"),
        ({"cost": {"snr": {"at": 1, "cost": math.nan}}}, r"cost.snr.cost: .*finite"),
        ({"cost": {"iwa_mas": {"at": 1, "cost": 1}}}, r"iwa_mas is neither varied nor set"),
        (
            {
                "vary": {"exozodis": [0, 9]},
                "cost": {"exozodis": {"at": 1, "cost": 1, "exponent": -1}},
            },
            r"cost: it is nan at exozodis = 0",
        ),
        ({"samples": 5}, r"needs at least 8"),
        ({"goal": None}, r"set a `goal` to meet, or a `budget`"),
        ({"cost": None}, r"search.cost: .*required"),
    ],
)
def test_a_bad_search_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        optimise(SMALL, **SEARCH | {"goal": 8} | change)
