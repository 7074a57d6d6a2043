"""The docs' Python runs, and gives what an independent route gives."""

import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import integrate, stats

import depthsearch as ds
from tests.conftest import ROOT
from tests.docs import is_quoted, page


@pytest.mark.parametrize(
    ("passage", "is_there"),
    [
        ("| 20.9 ± 4.2 | 19% |", True),
        ("| 20.8 ± 4.3 | 20% |", True),
        ("| 20.6 ± 4.2 | 19% |", False),
        ("| 20.9 ± 4.2 | 21% |", False),
        ("| 0.9 ± 4.2 | 19% |", False),
        ("6 visits to HIP 8102, at 2.23e-10", True),
        ("7 visits to HIP 8102, at 2.23e-10", False),
        ("6 visits to HIP 8103, at 2.23e-10", False),
        ("6 visits to HIP 8102, at 2.23e-11", False),
        ("6 looks at HIP 8102, at 2.23e-10", False),
    ],
)
def test_only_a_figure_within_its_tolerance_counts_as_quoted(passage, is_there):
    text = "| 20.9 ± 4.2 | 19% |\n6 visits to HIP 8102, at 2.23e-10."
    assert is_quoted(passage, text) == is_there


def check_readme(names, printed):
    result = names["result"]
    assert float(printed) == pytest.approx(np.nansum(result.detections), rel=1e-12)
    paper_allocation = ds.run_scenario(preset="wfirst", jitter_mas=0.8, occurrence="sag13")
    assert float(printed) > paper_allocation.total_detections > 0


def check_python(names, printed):
    counts = names["summary"].total_detections
    assert counts.diameter_m.values.tolist() == [2.4, 3, 4, 6]
    assert (counts.diff("diameter_m") > 0).all() and (counts.diff("post_processing") > 0).all()
    # A run at the diameter that is printed has the chance that was asked for.
    needed = ds.requirements(names["summary"]).query(
        "key == 'diameter_m' and post_processing == 30"
    )
    keys = {"allocation": "max_metric", "total_days": 365.25, "occurrence_sigma": 0.3}
    at_that_size = ds.run_scenario(preset="wfirst", diameter_m=needed.value.item(), **keys)
    chance = at_that_size.count_probability.sel(count=slice(15, None)).sum()
    assert chance == pytest.approx(0.9, abs=0.02)

    targets = names["targets"]
    assert names["mapped"].total_targets == (targets.selected & (targets.distance < 10)).sum()
    by_model = dict(re.findall(r"^(mulders2015|sag13) (\S+)$", printed, re.MULTILINE))
    assert 0 < float(by_model["mulders2015"]) < float(by_model["sag13"])
    k = np.geomspace(1e-3, 1, 20_000)
    by_quadrature = integrate.trapezoid(ds.densities.visible_k(k, names["geometry"]), k)
    assert float(printed.split()[-1]) == pytest.approx(by_quadrature, rel=1e-3)


def check_roman(names, printed):
    found = names["found"]
    best = found.chance.where(found.observable, 0).max("date")
    np.testing.assert_array_equal(found.best_chance, best)
    assert best.max() > 0.9 and all(planet in printed for planet in found.planet.values)
    assert plt.get_fignums()


def check_trade_studies(names, printed):
    (exponent,) = names["table"].exponent
    assert is_quoted(f"| Exponent | {exponent:.2f} |", page("docs/trade-studies.md"))
    assert f"{exponent:.6f}" in printed and plt.get_fignums()


def check_flown_missions(names, printed):
    loss, chance = map(float, printed.split())
    start = names["dated"].start.values
    assert not (
        (start >= np.datetime64("2028-06-01")) & (start < np.datetime64("2028-09-01"))
    ).any()
    assert 0 < loss < 0.03 and plt.get_fignums()
    # The guide's table has this chance from 2,000 missions, and the code from 5,000.
    row = re.search(r"`policy: reactive` \| .*? \| (\d+)% \|", page("docs/flown-missions.md"))
    error = np.hypot(*stats.bernoulli.std(chance) / np.sqrt([2000, 5000]))
    assert chance == pytest.approx(int(row[1]) / 100, abs=0.005 + 3 * error)


def check_own_physics(names, printed):
    clear, hazy = names["summary"].total_detections.values
    plain = ds.run_scenario(preset="wfirst", allocation="max_metric", contrast=1e-9)
    assert clear < hazy and 0 < clear < plain.total_detections and "Hazy" in printed


CHECKS = {
    "docs/own-physics.md": check_own_physics,
    "README.md": check_readme,
    "docs/python.md": check_python,
    "docs/roman.md": check_roman,
    "docs/trade-studies.md": check_trade_studies,
    "docs/flown-missions.md": check_flown_missions,
}


@pytest.mark.slow
@pytest.mark.parametrize("name", CHECKS)
def test_the_docs_python_runs(name, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "roman").symlink_to(ROOT / "config" / "roman")
    plt.switch_backend("agg")
    plt.close("all")
    exec("\n".join(re.findall(r"```python\n(.*?)```", page(name), re.DOTALL)), names := {})
    CHECKS[name](names, capsys.readouterr().out)
    plt.close("all")


def test_the_mean_detection_probability_is_the_mean_of_the_stars_own_maps(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "young_stars").symlink_to(ROOT / "config" / "young_stars")
    unswept, _ = page("config/young_stars.yaml").split("sweep:")
    with_model = unswept.replace("  band: H", "  band: H\n  evolution: young_stars/toy_hot.csv")
    (tmp_path / "my_survey.yaml").write_text(with_model, encoding="utf-8")
    plt.switch_backend("agg")
    (code,) = re.findall(r"```python\n(.*?)```", page("docs/young-stars.md"), re.DOTALL)
    exec(code, names := {})
    plt.close("all")
    each_star = ds.compute_depth(ds.select_targets("my_survey.yaml")).star_depth
    np.testing.assert_allclose(names["probability"], each_star.mean("star"), atol=1e-6)
    assert 0.5 < names["probability"].max() <= 1
