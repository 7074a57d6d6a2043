"""The memo, the parts of a survey, and what a run prints."""

import re
import shutil
import subprocess

import numpy as np
import pytest

import depthsearch as ds
from depthsearch.io.datasets.labelled import InMemory
from depthsearch.report.captions import setting_text
from depthsearch.report.figures.style import rehearse, render
from depthsearch.report.tables.formats import as_latex
from depthsearch.summary.figures.breakdown import class_bars, time_bars
from depthsearch.summary.tables.breakdown import time_spent
from depthsearch.summary.tables.layout import arrange
from depthsearch.summary.tables.memo import memo_as_latex, memo_as_markdown, memo_of
from depthsearch.summary.tables.results import results_of
from depthsearch.trades.requirements import Crossing, Requirement
from depthsearch.trades.tables.requirements import requirement_text

SMALL = {"preset": "wfirst", "sma_bins": 12, "radius_bins": 5, "progress": False}
ODD = r"$x_1$ & \input{a} 50% | averyveryverylongword"


def results(summary):
    return results_of(InMemory(summary))


@pytest.fixture(scope="module")
def designs():
    telescopes = {"Small": {"diameter_m": 5}, ODD: {}, "Large": {"diameter_m": 9}}
    keys = {"max_distance_pc": 6, "regions": ["exo_earth", "kopparapu"], "total_days": 100}
    return ds.run_sweep(
        preset="hwo", sweep={"telescope": telescopes}, goal=3, progress=False, **keys
    )


def test_a_column_for_each_design(designs):
    memo = memo_of(results(designs))
    assert memo.headings == {"Telescope": ["Small", ODD, "Large"]}
    assert memo.parts[""]["Diameter (m)"] == ["5", "7.226", "9"]
    counts = list(map(float, memo.parts[""]["Expected spectra of exo-Earths"]))
    assert counts == pytest.approx(designs.total_spectra.values, abs=0.005)
    warm = list(map(float, memo.parts["Detections by class"]["Warm super-Earths"]))
    assert warm == pytest.approx(designs.region_detections.sel(region="warm_super_earth"), 0.005)
    assert "spectra of exo-Earths" in memo.caption and "Poisson only" in memo.caption
    rows = [line for line in memo_as_markdown(memo).split("\n") if line.startswith("|")]
    assert {len(re.findall(r"(?<!\\)\|", row)) for row in rows} == {5}


def test_columns_that_count_different_things_say_which(designs):
    sweep = {"snr": [5, 7], "yield_region": ["cold_jovian", "cold_sub_neptune"]}
    memo = memo_of(results(ds.run_sweep(sweep=sweep, allocation="max_yield", **SMALL)))
    assert memo.headings["Yield region"] == ["cold Jovians", "cold sub-Neptunes"] * 2
    assert memo.parts[""]["What is counted"] == ["(1)", "(2)"] * 2
    assert re.search(r"\(1\) .* cold Jovians .* \(2\) .* cold sub-Neptunes", memo.caption)
    assert "What is counted" not in memo_of(results(designs)).parts[""]


def test_the_whole_table_names_classes_in_words(designs):
    text = as_latex(arrange(results(designs))[0])
    assert text.count(r"\begin") == 3 and "super\\_earth" not in text and "hot super-Earths" in text


@pytest.mark.parametrize(
    ("sweep", "columns", "words"),
    [
        ({}, 1, "Poisson only"),
        ({"snr": [3, 4, 5, 6], "kappa": [1.5, 2]}, 8, "Poisson only"),
        ({"snr": list(range(3, 13))}, 8, "8 of 10 scenarios"),
        (
            {"snr": [4, 5, 6], "d": {"A": {}, "B": {"kappa": 2}, "C": {"kappa": 3}}},
            3,
            "for SNR = 4.",
        ),
    ],
)
def test_at_most_eight_columns(sweep, columns, words):
    memo = memo_of(results(ds.run_sweep(sweep=sweep, **SMALL)))
    assert len(memo.parts[""]["Expected detections"]) == columns and words in memo.caption


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_it_fits_a_plain_page(designs, tmp_path):
    sweep = {
        "coronagraph": ["roman-hlc-optimistic", "wfirst-hlc-2016"],
        "diameter_m": [3, 4, 6, 16],
    }
    wide = ds.run_sweep(sweep=sweep, goal=9, occurrence_sigma=0.8, **SMALL | {"preset": None})
    memos = [memo_as_latex(memo_of(results(each))) for each in (designs, wide)]
    text = "\n".join([r"\documentclass{article}\begin{document}", *memos, r"\end{document}"])
    (tmp_path / "memo.tex").write_text(text)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "memo.tex"]
    log = subprocess.check_output(command, cwd=tmp_path, text=True, errors="replace")
    assert not re.search("Overfull|Float too large", log)


def test_the_parts_of_the_time_add_up(designs):
    parts = time_spent(results(designs))
    assert list(parts) == ["Images", "Overheads of images", "Spectra"]
    np.testing.assert_allclose(sum(parts.values()), designs.days_used)

    keys = {"overhead_days": 0.5, "overhead_factor": 1.2, "preset": "wfirst"}
    parts = time_spent(results(ds.run_sweep(**SMALL | keys)))
    listed = ds.list_targets(**keys)
    integration = listed.integration_days.sum().item()
    assert parts["Images"] == pytest.approx([integration])
    assert parts["Overheads of images"] == pytest.approx(
        [0.2 * integration + 0.5 * listed.star.size]
    )


def test_the_bars_are_the_summarys(designs, tmp_path):
    rehearse()
    classes, time = (draw(InMemory(designs)) for draw in (class_bars, time_bars))
    lengths = [[bar.get_width() for bar in bars] for bars in classes.axes[0].containers]
    np.testing.assert_allclose(lengths, designs.region_detections)
    ends = [bar.get_x() + bar.get_width() for bar in time.axes[0].containers[-1]]
    np.testing.assert_allclose(ends, designs.days_used)
    render(lambda: classes, [tmp_path / "classes.png"])


@pytest.mark.parametrize(
    ("crossings", "text"),
    [
        ([("at_least", 11.146)], "at least 11.2 m"),
        ([("at_least", 11.1 + 1e-14)], "at least 11.1 m"),
        ([("at_most", 0.09999)], "at most 0.0999 m"),
        ([("at_least", 1231)], "at least 1240 m"),
        ([("at_least", 2.001), ("at_most", 3.009)], "met only from 2.01 m to 3 m"),
        ([("at_least", 2.001), ("at_most", 2.003)], "met only at about 2.002 m"),
    ],
)
def test_requirements_round_to_the_safe_side(crossings, text):
    need = Requirement("diameter_m", {}, (0, 2000), [Crossing(*each) for each in crossings])
    assert requirement_text(need) == text


def test_a_figures_curve_crosses_the_goal_at_its_mark():
    from matplotlib.figure import Figure

    summary = ds.run_sweep(sweep={"diameter_m": [2.4, 8]}, goal=15, **SMALL)
    (needed,) = ds.requirements(summary).value
    axis = ds.plot.trends(summary, Figure().subplots())
    assert axis.collections[-1].get_offsets().tolist() == [[needed, 15]]
    across, up = axis.lines[0].get_data()
    assert np.exp(np.interp(np.log(15), np.log(up), np.log(across))) == pytest.approx(needed)
    assert np.interp(15, up, across) == pytest.approx(needed, abs=0.005)  # as its chords are drawn


def test_only_a_number_has_a_unit():
    texts = [setting_text("spectrum_nm", label) for label in ("none", "1000", 950.0)]
    assert [text.partition(" = ")[2] for text in texts] == ["none", "1000 nm", "950 nm"]


def test_a_magnitudes_exponent_is_that_of_its_flux():
    """Twice the exozodis are one exozodi of twice the flux."""
    keys = ["exozodis", "exozodi_mag_arcsec2"]
    table = ds.sensitivity(keys=keys, allocation="max_metric", exozodis=30, **SMALL)
    assert table.exponent[0] == pytest.approx(table.exponent[1], rel=1e-6) and table.exponent[0] < 0
