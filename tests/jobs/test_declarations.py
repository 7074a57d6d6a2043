"""A product is its own files and one line, and nothing below it knows its name."""

import re
import shutil
import subprocess
import sys

import pytest

from depthsearch.engine.workflow.declared import PRODUCTS, RULES, STEPS, TARGETS
from depthsearch.jobs import code
from depthsearch.jobs.figures import Figure
from tests.conftest import ROOT

RELEASED_RULES = """
    select_targets compute_depth convolve_occurrence distribute_count list_targets aggregate
    tabulate_occurrence tabulate_coronagraphs write_tables write_visits write_mass_limits
    write_requirements write_targets write_page plot_sweep time_known_planets gather_known_planets
    write_known_planets find_exponents gather_exponents write_sensitivity tabulate_densities
    compare_metrics check_survey study_contrast plot_paper number_figure plot_table write_findings
"""
RELEASED_TARGETS = "table figures targets page known_planets sensitivity paper"

NEW_FILES = {
    "stages/nearest.py": """
from dataclasses import dataclass
from typing import Annotated
from depthsearch.numerics.units import Floats, Texts
from depthsearch.method.results import About, Result

@dataclass(frozen=True, kw_only=True)
class Nearest(Result):
    neighbour: Annotated[Texts, About("star", ("neighbour",))]
    light_years: Annotated[Floats, About("distance", ("neighbour",), "lyr")]

def nearest(selection):
    first = selection.distance[selection.selected].argmin(keepdims=True)
    names, distances = selection.star[selection.selected], selection.distance[selection.selected]
    return Nearest(neighbour=names[first], light_years=3.26 * distances[first])
""",
    "report/page/nearest.html": "<section><h2>Nearest of {{ data.nearest }}</h2></section>",
    "products/nearest.py": """
from depthsearch.method.stages import SELECTION
from depthsearch.jobs.product import Product, Section, Target
from depthsearch.jobs.settings import whole_settings
from depthsearch.jobs.stages import Stage
from depthsearch.jobs.steps import Dataset, EachScenario, Table
from depthsearch.report.columns import Column
from depthsearch.report.tables.lists import write_rows
from depthsearch.method.nearest import Nearest, nearest
from depthsearch.io.datasets.netcdf import opened

def write(job):
    with opened(job.sources[0]) as stored:
        names = [stored.read({"exclude": at})["neighbour"] for at in (0, 1)]
    write_rows(job.outputs[0], [["closest"], *names])

STAGE = Stage("nearest", lambda inputs: nearest, Nearest, [SELECTION])
FIND = EachScenario("find_nearest", "Find it.", stage=STAGE, counted_as="nearest")
ALL = Dataset("gather_nearest", "Gather.", files=["nearest.nc"], sources=[FIND],
    settings=whole_settings, work=lambda job: job.gather(STAGE, job.outputs[0], "nearest"))
TABLE = Table("write_nearest", "Write.", files=["nearest.csv"], sources=[ALL], work=write,
    columns={"nearest.csv": [Column("closest", "Closest", "The nearest target")]},
    last_lines=lambda folder: ["The nearest are listed."])
PRODUCT = Product(name="nearest", steps=[FIND, ALL, TABLE], targets=[Target("nearest", [TABLE])],
    section=Section("nearest", lambda path, page: {"nearest": page.size}, ALL))
""",
}


def test_released_rules_and_targets_keep_their_names():
    assert set(RELEASED_RULES.split()) <= RULES.keys()
    assert set(RELEASED_TARGETS.split()) <= TARGETS.keys()


def test_declarations_are_whole():
    assert len(STEPS) == sum(len(product.steps) for product in PRODUCTS)
    for product in PRODUCTS:
        assert (code.PACKAGE / "products" / f"{product.name}.py").exists()
        if product.section:
            assert (code.PACKAGE / "report/page" / f"{product.section.name}.html").exists()
    for step in STEPS.values():
        assert step.rule == RULES[step.rule.name]
        assert all(list(code.PACKAGE.glob(pattern)) for pattern in step.code)
        assert not isinstance(step, Figure) or callable(step.function)


def test_the_pipeline_and_the_workflow_name_no_product():
    files = [*code.PACKAGE.glob("pipeline/*.py"), *code.PACKAGE.glob("workflow/*.py")]
    files += [ROOT / "Snakefile", *ROOT.glob("workflow/rules/*.smk")]
    names = r"known_planet|exponent|(mass_limits|visits|targets)\.(csv|nc)|products\.\w+ import"
    assert [file.name for file in files if re.search(names, file.read_text("utf-8"))] == []


def test_the_docs_example_is_the_real_one():
    page = (ROOT / "docs/development.md").read_text("utf-8")
    example = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    source = (code.PACKAGE / "products/mass_limits.py").read_text("utf-8").replace("_LIMITS, ", "")
    assert all(line in source for line in example.splitlines())


@pytest.fixture
def copy(tmp_path):
    """A checkout of its own, to edit."""
    checkout = tmp_path / "checkout"
    for folder in ("src", "config", "envs", "profiles", "scripts", "workflow"):
        shutil.copytree(ROOT / folder, checkout / folder)
    shutil.copy(ROOT / "Snakefile", checkout)
    return checkout / "src" / "depthsearch"


@pytest.mark.parametrize("layer", ["kernels", "model", "store"])
def test_code_in_a_new_subfolder_counts(copy, layer):
    def version():
        words = "from depthsearch.pipeline.code import *; print(code_version(SCIENCE))"
        return subprocess.check_output([sys.executable, "-c", words], cwd=copy.parent)

    before = version()
    (copy / layer / "new").mkdir()
    (copy / layer / "new" / "idea.py").write_text("SPEED = 1\n")
    assert version() != before


@pytest.mark.slow
def test_a_new_product_is_its_own_files_and_one_line(copy, project):
    for name, text in NEW_FILES.items():
        (copy / name).write_text(text)
    listing = copy / "products/__init__.py"
    text = listing.read_text().replace("    visits,\n", "    visits,\n    nearest,\n")
    listing.write_text(text.replace("    visits.PRODUCT,", "    visits.PRODUCT, nearest.PRODUCT,"))
    options = {"env": {"PYTHONPATH": str(copy.parent)}}

    stars = {"include": ["HIP 8102", "HIP 16537"], "exclude_binaries": False}
    config = project.configure(
        preset="wfirst", stars=stars, sweep={"exclude": [None, ["HIP 16537"]]}
    )
    output = project.run(config, "nearest", "page", **options)
    assert "2 nearest" in output and "The nearest are listed." in output
    assert (project.results() / "nearest.csv").read_text() == "closest\nHIP 16537\nHIP 8102\n"
    page = (project.results() / "index.html").read_text("utf-8")
    assert "Nearest of 2" in page and 'href="nearest.csv"' in page

    (copy / "products/nearest.py").write_text(NEW_FILES["products/nearest.py"] + "# edited\n")
    before = project.stamps()
    project.run(config, "nearest", **options)
    remade = {file for file, time in project.stamps().items() if before.get(file) != time}
    assert remade and all(file.startswith("nearest") for file in remade)

    taken = project.configure(sweep={"closest": {"A": {}, "B": {"snr": 7}}})
    assert "use the name 'closest'" in project.command("check", taken, fails=True, **options)
