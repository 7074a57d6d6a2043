import csv
import io
import shutil
import subprocess
from itertools import product

import numpy as np
import pytest
from scipy import stats

from depthsearch import InputError
from depthsearch.jobs.paths import results_folder, slugs
from depthsearch.method.reporting.yields import Yields
from depthsearch.numerics.counts import poisson_interval
from depthsearch.paper.tables import printed as published
from depthsearch.paper.tables.printed import arrange_with_printed
from depthsearch.report.tables.formats import as_latex, as_markdown, latex_text
from depthsearch.summary.tables.layout import arrange
from depthsearch.summary.tables.results import Results, as_csv

AWKWARD = ["=1+1", "a|b <i>", r"50% & $x_1^2$ #{~} \input", '[it\'s] "a/b", *c*']
_CODES = [*range(0x20, 0x3100), 0x661F, 0xFB01, 0xFF05, 0x1D6FC, 0x1FA90]
EVERY_CHARACTER = ["".join(map(chr, _CODES[at : at + 130])) for at in range(0, len(_CODES), 130)]


def results(axes, row):
    rows = {labels: row(*labels) for labels in product(*axes.values())}
    counts = np.reshape([r["total_detections"] for r in rows.values()], [*map(len, axes.values())])
    return Results(axes, [], [], rows, {}, Yields(axes, counts, "detections", None))


def row(detections=1.0, targets=3):
    values = {
        "total_detections": detections,
        "total_targets": targets,
        "days_used": 9.0,
        "uncounted_targets": 0,
    }
    values |= {
        "poisson_low": 0,
        "poisson_high": 3,
        "chance_of_detection": 0.6,
        "optimality_gap": float("nan"),
    }
    return values | {"occurrence_error_minus": 0.1, "occurrence_error_plus": 0.2}


@pytest.mark.parametrize("mean", [0, 1e-4, 0.7, 6.9, 41.5, 12_345.6])
def test_poisson_interval_matches_scipy(mean):
    assert poisson_interval(mean) == stats.poisson.interval(0.9, mean)


def test_the_papers_sweep_in_any_order_is_set_beside_every_published_row():
    def doubled(gain, jitter, case):
        column = published.COLUMNS.index((jitter, gain))
        return row(
            2 * published.PAPER[case, "total_detections"][column],
            published.PAPER[case, "total_targets"][column],
        )

    axes = {key: list(values[::-1]) for key, values in reversed(published.SWEEP.items())}
    main, earlier, _ = arrange_with_printed(results(axes, doubled))[0]
    groups = dict(main.groups)
    assert groups["Savransky & Garrett 2015"]["All visits"][5] == "44.9 ± 2.2"
    assert groups["Constant WA"]["Published targets"][1] == "79"
    assert groups["Best Contrast"]["Difference in detections"] == ["+100%"] * 6
    assert groups["Best Contrast"]["Difference in targets"] == ["0%"] * 6
    assert len(earlier.groups) == 6 and earlier.groups[5][1]["Best Contrast"][1] == "−28%"


def test_users_text_stays_text_in_csv_and_markdown():
    table = results({"coronagraph": AWKWARD}, lambda _: row())
    cells = [line["coronagraph"] for line in csv.DictReader(io.StringIO(as_csv(table)))]
    assert cells == ["'=1+1", *AWKWARD[1:]]
    heading = as_markdown(*arrange(table)).split("\n")[2]
    assert r"a\|b \<i\>" in heading and r"\*c\*" in heading
    assert heading.replace(r"\|", "").count("|") == len(AWKWARD) + 2


@pytest.mark.parametrize(
    "axes",
    [
        {},
        {"coronagraph": AWKWARD},
        {"catalog": AWKWARD, "snr": [*range(30)], "iwa_lod": [3.0]},
        published.SWEEP,
        {"catalog": EVERY_CHARACTER},
        {"core_area_lod2": [1.0, 2.0], "iwa_lod": [3.0]},
    ],
)
def test_latex_compiles(tmp_path, axes):
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    table = results(axes, lambda *_: row())
    blocks, _ = arrange_with_printed(table) or arrange(table)
    (tmp_path / "table.tex").write_text(as_latex(blocks))
    page = (
        r"\documentclass{article}\usepackage{longtable}\begin{document}\input{table}\end{document}"
    )
    (tmp_path / "page.tex").write_text(page)
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "page"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout


def test_names_stay_distinct_and_inside_their_folder():
    names = [*AWKWARD, "a b", "a-b", "A-b", "a/b", "..", "x" * 200, "x" * 201, "{case}"]
    assert len({slug.casefold() for slug in slugs(names)}) == len(names)
    assert len(set(map(results_folder, names))) == len(names)
    assert not any("/" in slug or len(slug) > 50 for slug in slugs(names))
    assert slugs(["HLC", "spc", 0.4]) == ["HLC", "spc", "0.4"]
    encoded = {"../up": "%2E.%2Fup", "my study": "my study", "{a}": "%7Ba%7D", "<b> <1": "%3Cb> <1"}
    assert {name: results_folder(name).removeprefix("results/") for name in encoded} == encoded
    with pytest.raises(InputError, match="name: it is too long"):
        results_folder("🪐" * 70)


def test_common_symbols_become_their_latex():
    assert latex_text("α Cen, Δmag ≥ 5σ, é²") == (
        r"$\alpha$ Cen, $\Delta$mag $\geq$ 5$\sigma$, \'{e}\textsuperscript{2}"
    )
