"""The baseline of Stark et al. 2024, against an independent implementation of our model."""

import pytest

from depthsearch import Scenario, run_scenario

pytestmark = pytest.mark.slow
ALBEDO = {"albedo_range": [0.08, 0.32]}
DUST = ALBEDO | {"exozodi_levels": "hosts"}
KNOWN = {"TIC 118572803": 297, "TIC 441709021": 148, "TIC 9728611": 588, "TIC 282038438": 235}


@pytest.fixture
def run(inputs):
    """Run Stark's telescope of some inscribed diameter, or else `hwo` with its package."""
    hwo = Scenario().replace(preset="hwo", core_area_lod2=None)
    stark = hwo.replace(
        coronagraph=inputs / "missions" / "dmvc6.csv",
        iwa_lod=1.906,
        owa_lod=29.109,
        obscuration=0.215,
        contrast_floor=1e-10,
        noise_floor_dmag=26.5,
        optics_throughput=0.95 * 0.49,
        core_pixels=8,
        spectrum_throughput=0.95 * 0.23,
        spectrum_pixels=96,
        dark_current_per_s=3e-5,
        overhead_days=0.154,
        min_visits=1,
        catalog=inputs / "catalogs" / "HPIC.txt",
        zodi="uniform",
        companions="ignored",
    )

    def run(metres, **keys):
        if not metres:
            return run_scenario(hwo, coronagraph=inputs / "yip" / "eac1_aavc", **keys)
        known = KNOWN if "exozodi_levels" in keys else None
        return run_scenario(stark, diameter_m=metres * 8 / 6.7, known_exozodis=known, **keys)

    return run


def chance(found):
    return 100 * found.count_probability.sel(count=slice(25, None)).sum().item()


@pytest.mark.parametrize(
    ("metres", "means", "sigma", "chances"),
    [
        (6, [22.5, 20.4, 17.6, 16.1], 4.2, [32, 5.9]),
        (9, [46.9, 43.8, 38.8, 34.8], 6.3, [100, 99.2]),
        (None, [22.8, 20.3, 19.6, 16.7], 4.5, [35, 14]),
    ],
)
def test_albedo_and_dust(run, metres, means, sigma, chances):
    runs = [run(metres, **keys) for keys in ({}, ALBEDO, DUST)]
    ours = [each.count_mean.item() for each in runs]
    # For a fixed plan, that implementation finds the two effects apart, and multiplies them.
    dust_alone = run(metres, exozodi_levels="hosts", replan=False).count_mean.item()
    assert [*ours, dust_alone * ours[1] / ours[0]] == pytest.approx(means, rel=0.02)
    assert runs[2].count_sigma == pytest.approx(sigma, rel=0.02)
    assert [chance(runs[0]), chance(runs[2])] == pytest.approx(chances, abs=2)


@pytest.mark.parametrize(
    ("metres", "sigma", "expected", "mean"),
    [(6, 0.52, 28, 20.3), (6, 0.83, 35, 23.2), (9, 0.76, 78, None), (None, 0.83, 40, None)],
)
def test_the_rate(run, metres, sigma, expected, mean):
    found = run(metres, **DUST, occurrence_factor=1.069, occurrence_sigma=sigma)
    assert chance(found) == pytest.approx(expected, abs=2)
    assert not mean or found.count_mean == pytest.approx(mean, rel=0.02)
    if mean == 23.2:
        percentiles = [found[f"count_{end}"].item() for end in ("low", "median", "high")]
        assert percentiles == pytest.approx([4, 18, 58], abs=1)
        assert found.variance_share.values == pytest.approx([0.068, 0.003, 0.928], abs=0.002)
