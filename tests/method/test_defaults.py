import numpy as np
import pytest

from depthsearch import Scenario, run_scenario, select_targets
from tests.helpers import given

# From an independent implementation, on J. Krist's hlc_20140623-139 tables:
# case, jitter, ι, candidates, targets, sum of c_k, days used, sum of depth, detections.
REFERENCE = [
    ("best", 0.4, 30, 53, 39, 32.35355, 364.30, 7797.1, 6.9106),
    ("best", 0.4, 10, 147, 93, 66.39673, 364.20, 10770.3, 6.2190),
    ("best", 0.8, 30, 75, 51, 40.63607, 364.46, 8294.3, 6.1190),
    ("best", 0.8, 10, 205, 114, 75.98587, 364.78, 10633.8, 5.5757),
    ("best", 1.6, 30, 145, 88, 62.40849, 364.21, 8811.4, 4.7309),
    ("best", 1.6, 10, 337, 179, 92.15420, 364.83, 7983.8, 3.1303),
    ("constant_wa", 0.4, 30, 81, 53, 43.63213, 364.99, 9564.5, 7.6141),
    ("constant_wa", 0.4, 10, 210, 120, 85.20306, 364.78, 12531.6, 7.0258),
    ("constant_wa", 0.8, 30, 114, 74, 58.32671, 364.81, 10521.0, 6.9336),
    ("constant_wa", 0.8, 10, 294, 157, 103.83060, 364.94, 12380.1, 6.1045),
    ("constant_wa", 1.6, 30, 245, 130, 92.28440, 364.98, 11349.7, 5.7730),
    ("constant_wa", 1.6, 10, 507, 262, 130.17012, 364.85, 8753.8, 3.1637),
    ("constant_contrast_wa", 0.4, 30, 313, 172, 140.72785, 364.94, 15268.8, 8.0322),
    ("constant_contrast_wa", 0.4, 10, 602, 326, 227.06796, 364.96, 10871.6, 4.0252),
    ("constant_contrast_wa", 0.8, 30, 309, 167, 132.00750, 364.97, 14674.0, 7.6927),
    ("constant_contrast_wa", 0.8, 10, 599, 319, 204.85829, 364.95, 10703.8, 3.9486),
    ("constant_contrast_wa", 1.6, 30, 245, 130, 92.28440, 364.98, 11349.7, 5.7730),
    ("constant_contrast_wa", 1.6, 10, 507, 262, 130.17012, 364.85, 8753.8, 3.1637),
]
each_scenario = pytest.mark.parametrize(
    "row", REFERENCE, ids=lambda row: "-".join(map(str, row[:3]))
)


def scenario(row):
    return Scenario().replace(contrast_case=row[0], jitter_mas=row[1], post_processing=row[2])


def test_the_filters_leave_the_papers_stars():
    defaults = given()
    assert len(defaults.stars) == 1403
    assert defaults.notes[0].text.startswith(
        "Kept 1,403 of 2,396 stars; removed 855 not of type F, G, K; 137 binary"
    )


@each_scenario
def test_original_tables_match_the_reference(inputs, row, write, tmp_path):
    """The reference takes their contrast as it stands, so the column of peaks is hidden."""
    name = "hlc_20140623-139_{}mas_jitter_results_polx.txt"
    for jitter in (0.4, 0.8, 1.6):
        text = (inputs / "coronagraphs" / name.format(jitter)).read_text()
        write(f"{jitter}.txt", text.replace("PSF_peak", "unused"))
    found = run_scenario(scenario(row), coronagraph=tmp_path / "{jitter_mas}.txt")
    candidates, targets, c_k, days, depth, detections = row[3:]
    assert (found.candidates, found.total_targets) == (candidates, targets)
    assert found.c_k[found.selected].sum() == pytest.approx(c_k, rel=1e-4)
    assert found.days_used == pytest.approx(days, abs=0.05)
    assert found.depth.sum() == pytest.approx(depth, rel=1e-3)
    assert found.total_detections == pytest.approx(detections, rel=1e-3)


@each_scenario
def test_built_in_coronagraph_is_close_and_converged(row):
    found = run_scenario(scenario(row))
    assert found.total_detections == pytest.approx(row[-1], rel=0.15)
    assert found.days_used <= 365
    finer = run_scenario(scenario(row), sma_bins=300, radius_bins=90)
    assert finer.total_detections == pytest.approx(found.total_detections.item(), rel=0.005)


@each_scenario
def test_cbc_confirms_the_list(row):
    exact, cbc = (select_targets(scenario(row), solver=solver) for solver in ("exact", "cbc"))
    assert np.array_equal(exact.selected, cbc.selected)
