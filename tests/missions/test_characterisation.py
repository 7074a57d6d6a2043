"""Several spectra, follow-up and known planets, against plain sampling on invented stars."""

import numpy as np
import pytest
from astropy import constants, units
from astropy.modeling.physical_models import BlackBody

from depthsearch import InputError, Scenario, list_targets, run_scenario, select_targets
from tests import brute_force
from tests.helpers import given

STARS = """name,distance_pc,V,B-V,spectral_type,luminosity_lsun,mass_msun,ra,dec
A,5,3.3,0.65,G2V,1,1,10,20
B,8,4.3,0.65,G2V,1,0.9,100,-50
C,10,4.8,0.65,G2V,1,1.1,200,60
"""
RADII, ORBITS, RATE = (0.8, 1.6), (0.8, 1.6), 0.5
OXYGEN = {"name": "O2", "wavelength_nm": 836, "resolution": 140, "snr": 10, "throughput": 0.1976}
CARBON = {"name": "CO2", "wavelength_nm": 1600, "resolution": 70, "snr": 20, "throughput": 0.4156}
VISITS = [
    (star, day, days)
    for star, days in zip("ABC", (0.01, 0.05, 0.1), strict=True)
    for day in (0, 70, 200)
]
HWO = Scenario(preset="hwo")


@pytest.fixture
def study(write):
    rates = f"R_min,R_max,a_min,a_max,rate\n{RADII[0]},{RADII[1]},{ORBITS[0]},{ORBITS[1]},{RATE}\n"
    return HWO.replace(
        catalog=write("stars.csv", STARS),
        occurrence=write("rates.csv", rates),
        regions=[],
        yield_region=None,
        sma_au=ORBITS,
        radius_earth=RADII,
        sma_bins=12,
        radius_bins=12,
        spectrum_max_days=12,
        companions="ignored",
    )


@pytest.fixture
def plan(write):
    return write(
        "plan.csv", "star,day,integration_days\n" + "".join(f"{s},{d},{t}\n" for s, d, t in VISITS)
    )


class Sampled:
    """One star's planets by plain Monte Carlo. Only the count rates are the package's."""

    SIZE, POINTS = 6000, 96

    def __init__(self, scenario, name, days):
        random = np.random.default_rng(ord(name))
        self.inputs = given(scenario)
        self.star = self.inputs.stars.take(self.inputs.stars.name == name)
        strata = [(random.permutation(self.SIZE) + 0.5) / self.SIZE for _ in range(2)]
        self.radius, self.sma = (
            a * (b / a) ** u for (a, b), u in zip((RADII, ORBITS), strata, strict=True)
        )
        e = random.rayleigh(0.14, self.SIZE) if scenario["eccentricity"] == "rayleigh" else 0
        mass = self.star.mass_or_estimate[0]
        period = 365.25 * np.sqrt(self.sma**3 / mass)
        seed = random.integers(1 << 30)
        self.on_days = brute_force.keplerian(np.random.default_rng(seed), self.sma, e, mass, days)
        # The same orbits, at even steps through each one's own period.
        turns = np.arange(self.POINTS) / self.POINTS * 365.25
        masses = mass * (period / 365.25) ** 2
        self.round = brute_force.keplerian(np.random.default_rng(seed), self.sma, e, masses, turns)
        sin_i = np.abs(np.cos(self.round[2])).max(axis=0)
        rocky = self.radius < 1.23
        planet = np.where(rocky, (self.radius / 1.008) ** 3.584, (self.radius / 0.808) ** 1.698)
        self.velocity = 8.95 * planet * sin_i / np.sqrt(self.sma * mass)

    def days(self, instrument, view):
        separation, distance, angle = view
        flux = 0.2 * brute_force.phase(angle, "lambert")
        flux = flux * (self.radius * brute_force.EARTH_AU / distance) ** 2
        arcsec = separation.ravel() / self.star.distance[0]
        rows = instrument.coronagraph.at(arcsec / instrument.lod_arcsec)
        days = instrument.count_rates(self.star, rows).integration_days(
            flux.ravel(), instrument.snr
        )
        is_inside = (arcsec > instrument.separation[0]) & (arcsec < instrument.separation[-1])
        return np.where(is_inside, days, np.inf).reshape(flux.shape)

    def times_seen(self, lengths):
        return np.sum(
            self.days(self.inputs.instrument, self.on_days) <= np.reshape(lengths, (-1, 1)), axis=0
        )

    def spectra(self):
        """(step, planet): whether it is taken, and its cost."""
        steps = self.inputs.spectra.steps
        days = np.array([self.days(step.instrument, self.round).min(axis=0) for step in steps])
        is_taken = np.cumprod(days <= 12, axis=0).astype(bool)
        is_taken &= is_taken[self.inputs.spectra.needed - 1]
        shares = np.c_[[step.share for step in steps]]
        return is_taken, np.where(is_taken, shares * (1.1 * days + 0.097), 0)

    def follow_up(self):
        days = np.sort(self.days(self.inputs.instrument, self.round)[:: self.POINTS // 16], axis=0)
        return np.min((1.1 * days + 0.097) / (np.c_[1:17] / 16), axis=0)

    def expected(self, values):
        return RATE * np.mean(values, axis=-1)


@pytest.mark.parametrize(
    "keys",
    [
        {"further_spectra": [OXYGEN]},
        {"further_spectra": [OXYGEN | {"share": 0.5}, CARBON | {"snr": 5}], "spectra_needed": 2},
        {"further_spectra": [OXYGEN], "spectra_needed": 1, "eccentricity": "rayleigh"},
    ],
)
def test_a_plan_with_several_spectra_and_follow_up(study, plan, keys):
    scenario = study.replace(plan=plan, min_detections=3, **keys)
    expected = {}
    for star in "ABC":
        _, days, lengths = zip(*(each for each in VISITS if each[0] == star), strict=True)
        planets = Sampled(scenario, star, days)
        seen = planets.times_seen(lengths)
        is_taken, cost = (each * (seen > 0) for each in planets.spectra())
        counts = is_taken[0]
        own = {
            "total_spectra": counts,
            "step_spectra": is_taken[1:],
            "step_days": cost[1:],
            "first_spectrum_days": cost[0],
            "spectrum_days": cost.sum(axis=0),
            "seen_twice": counts & (seen > 1),
            "seen_three_times": counts & (seen > 2),
            "follow_up_days": 2 * np.where(counts, planets.follow_up(), 0),
        }
        expected = {name: expected.get(name, 0) + planets.expected(v) for name, v in own.items()}
    found = select_targets(scenario)
    for name, value in expected.items():
        assert np.all(value > 0.01), name
        np.testing.assert_allclose(found[name], value, rtol=0.02, atol=0.004, err_msg=name)
    assert found.image_days == pytest.approx(0.48) and found.filler_visits == 0
    assert found.image_overhead_days == pytest.approx(0.048 + 9 * 0.097)


@pytest.mark.parametrize("budget", [1, 200])
def test_known_planets_are_taken_cheapest_first(study, budget):
    scenario = study.replace(precursor_cm_per_s=0, total_days=budget, further_spectra=[OXYGEN])
    costs = []
    for star in "ABC":
        planets = Sampled(scenario, star, [0])
        is_taken, cost = planets.spectra()
        image = planets.days(planets.inputs.instrument, planets.round).min(axis=0)
        costs.append((cost.sum(axis=0) + 1.1 * image + 0.097)[is_taken[0]])
    spent = np.cumsum(np.sort(np.concatenate(costs))) * RATE / Sampled.SIZE
    found = run_scenario(scenario)
    assert found.total_spectra == pytest.approx(np.sum(spent <= budget) * RATE / Sampled.SIZE, 0.02)
    assert found.days_used == pytest.approx(min(spent[-1], budget), rel=0.02)
    assert found.known_beforehand == found.total_spectra and found.total_visits == 0
    assert list_targets(scenario).star_spectra.sum() == pytest.approx(found.total_spectra.item())


def test_the_blind_search_gets_the_planets_that_are_not_known(study):
    scenario = study.replace(precursor_cm_per_s=10, total_days=300, min_visits=1)
    found = select_targets(scenario)
    blind = known = 0
    for star in "ABC":
        own = found.isel(visit=found.visit_star == star)
        planets = Sampled(scenario, star, own.visit_day.values)
        counts = planets.spectra()[0][0]
        is_known = planets.velocity > 10
        known += planets.expected(counts & is_known)
        blind += planets.expected(
            counts & ~is_known & (planets.times_seen(own.visit_integration_days.values) > 0)
        )
    assert min(blind, known) > 0.3
    assert found.known_beforehand == pytest.approx(known, rel=0.02)
    assert found.total_spectra == pytest.approx(known + blind, rel=0.02)


def test_the_glow_is_that_of_a_grey_body():
    scenario = HWO.replace(further_spectra=[CARBON], optics_temperature_k=290, max_distance_pc=4)
    instrument = given(scenario).spectra.steps[1].instrument
    wavelength = 1600 * units.nm
    radiance = BlackBody(290 * units.K, scale=1 * units.Unit("erg/(s cm2 AA sr)"))(wavelength)
    area = np.pi * (7.22577 / 2 * units.m) ** 2 * (1 - 0.174801)
    core = 2.27 * (wavelength / (7.22577 * units.m)) ** 2 * units.sr
    power = radiance * wavelength / 70 * area * core * (1 - 0.4156) * 0.675
    expected = (power * wavelength / (constants.h * constants.c)).to_value("1/s")
    assert instrument.glow(instrument.coronagraph.at(5)) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("region", [None, "exo_earth"])
def test_spectra_never_outnumber_their_detections(study, region):
    keys = {"spectrum_nm": 550, "spectrum_resolution": 5, "total_days": 30, "yield_region": region}
    scenario = study.replace(regions=["exo_earth"], **keys)
    found = run_scenario(scenario)
    rows = list_targets(scenario)
    assert found.total_spectra == pytest.approx(
        found.get("yield_detections", found.total_detections)
    )
    assert found.total_spectra <= found.total_detections
    of_rows = rows.target_region_detections[0] if region else rows.target_detections
    assert (rows.star_spectra <= of_rows).all() and (of_rows <= rows.target_detections).all()


@pytest.mark.parametrize("keys", [{}, {"precursor_cm_per_s": 0}, {"precursor_cm_per_s": 8}])
def test_the_rates_error_keeps_the_budget(keys):
    scenario = HWO.replace(max_distance_pc=12, total_days=150, **keys)
    found = run_scenario(scenario)
    fewer, more = (
        select_targets(scenario, occurrence=f"sag13_{end}").total_spectra.item()
        for end in ("pessimistic", "optimistic")
    )
    assert found.total_spectra + found.count_error_plus == pytest.approx(more, rel=0.04)
    assert found.total_spectra - found.count_error_minus == pytest.approx(fewer, rel=0.04)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"further_spectra": [OXYGEN | {"wavelength_nm": 250}]},
            "'O2'.*350 to 1700 nm, not at 250",
        ),
        ({"further_spectra": [OXYGEN, OXYGEN]}, "two steps are named 'O2'"),
        ({"further_spectra": [OXYGEN], "spectrum_nm": None}, "set `spectrum_nm`"),
        ({"further_spectra": [OXYGEN], "spectrum_nm": None, "max_visits": 1}, "set `spectrum_nm`"),
        ({"further_spectra": [OXYGEN], "spectra_needed": 3}, "spectra_needed: .*only 2 steps"),
        ({"further_spectra": [{"name": "O2"}]}, r"further_spectra\.0\.wavelength_nm"),
        ({"min_detections": 0}, "min_detections"),
    ],
)
def test_bad_input_is_named(keys, message):
    with pytest.raises(InputError, match=message):
        select_targets(HWO, **keys)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "spectra", "days"),
    [
        ({"further_spectra": [OXYGEN]}, 17.69, 542),
        ({"further_spectra": [OXYGEN | {"share": 0.5}]}, 19.31, 483),
        ({"further_spectra": [OXYGEN, CARBON]}, 5.58, 144),
        ({"further_spectra": [OXYGEN, CARBON], "optics_temperature_k": 290}, 3.66, 91),
        ({"further_spectra": [OXYGEN, CARBON], "spectrum_max_days": 120}, 7.65, 379),
        ({"min_detections": 3}, 21.58, None),
        ({"min_detections": 3, "min_visits": 1}, 21.99, None),
        ({"precursor_cm_per_s": 3}, 24.4, None),
        ({"precursor_cm_per_s": 0}, 25.38, None),
        ({"precursor_cm_per_s": 0, "further_spectra": [OXYGEN]}, 20.46, None),
    ],
)
def test_the_recorded_figures_of_a_prototype(keys, spectra, days):
    found = select_targets(HWO, **keys)
    assert found.total_spectra == pytest.approx(spectra, rel=0.02)
    assert not days or found.spectrum_days == pytest.approx(days, rel=0.02)
    notes = found.notes.item()
    assert ("warm optics glow" in notes) == (spectra in (5.58, 7.65))
    assert ("spectrum_max_days sets the yield" in notes) == (spectra in (5.58, 3.66, 7.65, 25.38))


def test_what_the_presets_visits_give():
    found = select_targets(HWO)
    # Visits near 300 s, and a marginal star, follow the processor's rounding.
    assert found.filler_visits == pytest.approx(390, abs=4)
    assert found.total_visits == pytest.approx(942, abs=HWO["max_visits"])
    assert found.filler_visits == (found.visit_integration_days * 86_400 < 300).sum()
    assert [found.seen_twice, found.seen_three_times] == pytest.approx([14.02, 5.76], rel=0.005)
