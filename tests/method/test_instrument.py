import numpy as np
import pytest

from depthsearch import Scenario, select_targets
from tests.helpers import given

NOISY = Scenario().replace(
    wavelength_nm=700, read_noise=2, excess_noise_factor=1.41, exozodis=3, obscuration=0.1
)


def test_time_equals_the_equations_written_out(write):
    catalog = write("one.csv", "name,distance_pc,V,B-V,spectral_type\nStar,10,5,0.65,G2V\n")
    constants = {
        "contrast": 1e-9,
        "core_throughput": 0.03,
        "core_area_lod2": 0.9,
        "occulter_transmission": 0.2,
    }
    found = select_targets(
        NOISY,
        catalog=catalog,
        coronagraph="constant",
        iwa_lod=3,
        owa_lod=9,
        post_processing=5,
        **constants,
    )
    zero = 10 ** (4.01 - 150 / 770) * np.pi * 120**2 * 0.9 * 70 * 0.91 * 0.633
    star = zero * 10 ** (-0.4 * (5 + 1.54 * 0.65 * (1 / 0.7 - 1 / 0.55))) * 0.03
    sky = zero * 0.9 * (700e-9 / 2.4 * 206264.806) ** 2 * 0.2 * (10**-9.2 + 3 * 10**-8.8)
    planet = star * 1e-9 * 5 * 1.5 / 5
    variance = 1.41**2 * (planet + star * 1e-9 + sky + 14.3 * (9e-5 + 3e-6)) + 14.3 * 4 / 1000
    seconds = variance / ((planet / 5) ** 2 - (star * 1e-9 / 5) ** 2)
    assert found.integration_days.item() == pytest.approx(seconds / 86400, rel=1e-7)
    np.testing.assert_allclose(found.limit, 1.5e-9, rtol=1e-6)


def test_the_limit_reached_inverts_the_time_at_every_separation():
    instrument, stars = given(NOISY).instrument, given(NOISY).stars
    days = np.geomspace(0.01, 30, len(stars))
    limit = instrument.limits(stars, days).limit
    back = instrument.count_rates(stars, instrument.coronagraph).integration_days(limit, 5)
    np.testing.assert_allclose(back, np.broadcast_to(days[:, None], back.shape), rtol=1e-8)


def test_jitter_scales_with_the_telescope():
    def contrast(**keys):
        return given(**keys).instrument.coronagraph.contrast

    np.testing.assert_allclose(contrast(diameter_m=4.8, jitter_mas=0.4), contrast(jitter_mas=0.8))
    beyond = given(jitter_mas=2)
    assert beyond.instrument and "extrapolated" in beyond.notes[0].text
