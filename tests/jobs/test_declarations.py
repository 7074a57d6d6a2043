"""A capability is its own folder and one line, and nothing below it knows its name."""

import re
import shutil
from importlib import import_module

import pandas as pd
import pytest

from depthsearch import open_dataset
from depthsearch.engine.workflow.declared import PRODUCTS, RULES, STEPS
from depthsearch.io.datasets.variables import VARIABLES
from depthsearch.jobs.code import PACKAGE
from depthsearch.jobs.figures import FigureStep
from tests.conftest import ROOT

NEAREST = {
    "__init__.py": "",
    "keys.py": """
from typing import Annotated

from depthsearch.config.declaration import Key, Use
from depthsearch.config.section import Section


class NearestKeys(Section):
    section_name = "stars"

    light_years_per_pc: Annotated[float, Key((Use("nearest"),))] = 3.26


SECTIONS = (NearestKeys,)
""",
    "results.py": """
from dataclasses import dataclass
from typing import Annotated

from depthsearch.config.results import Output, Result
from depthsearch.numerics.units import Floats, Texts


@dataclass(frozen=True, kw_only=True)
class Nearest(Result):
    neighbour: Annotated[
        Texts, Output("The nearest target", ("neighbour",), label="Closest", heading="closest")
    ]
    light_years: Annotated[Floats, Output("Its distance", ("neighbour",), "lyr")]
""",
    "page/nearest.html": "<section><h2>Nearest of {{ data.nearest }}</h2></section>",
    "steps.py": """
from depthsearch.io.datasets.netcdf import opened
from depthsearch.jobs.product import PageSection, Product, Target
from depthsearch.jobs.settings import whole_settings
from depthsearch.jobs.stages import Stage
from depthsearch.jobs.steps import DatasetStep, StageStep, TableStep
from depthsearch.method.stages import SELECTION
from depthsearch.nearest.results import Nearest
from depthsearch.report.columns import column_of
from depthsearch.report.tables.lists import write_rows


def prepare(inputs):
    def nearest(selection):
        names = selection.star[selection.selected]
        distances = selection.distance[selection.selected]
        first = distances.argmin(keepdims=True)
        light_years = inputs.scenario["light_years_per_pc"] * distances[first]
        return Nearest(neighbour=names[first], light_years=light_years)

    return nearest


def write(job):
    with opened(job.sources[0]) as stored:
        names = [stored.read({"exclude": at})["neighbour"] for at in (0, 1)]
    write_rows(job.outputs[0], [["closest"], *names])


STAGE = Stage("nearest", prepare, Nearest, [SELECTION])
FIND = StageStep("find_nearest", "Find it.", stage=STAGE, counted_as="nearest")
ALL = DatasetStep("gather_nearest", "Gather.", files=["nearest.nc"], sources=[FIND],
    settings=whole_settings, work=lambda job: job.gather(STAGE, job.outputs[0], "nearest"))
TABLE = TableStep("write_nearest", "Write.", files=["nearest.csv"], sources=[ALL], work=write,
    columns={"nearest.csv": [column_of("neighbour")]},
    last_lines=lambda folder: ["The nearest are listed."])
PRODUCTS = [Product(name="nearest", capability="nearest", position=65, steps=[FIND, ALL, TABLE],
    targets=[Target("nearest", [TABLE])],
    section=PageSection("nearest", lambda path, page: {"nearest": page.size}, ALL))]
""",
}


def test_declarations_are_whole():
    assert len(STEPS) == sum(len(product.steps) for product in PRODUCTS)
    for product in PRODUCTS:
        assert product in import_module(f"depthsearch.{product.capability}.steps").PRODUCTS
        if section := product.section:
            assert (PACKAGE / product.capability / "page" / f"{section.name}.html").exists()
            assert all(map(import_module, section.imports))
    for step in STEPS.values():
        assert step.rule == RULES[step.rule.name]
        assert all(map(import_module, step.imports))
        assert not isinstance(step, FigureStep) or callable(step.function)


def test_a_column_refers_only_to_declared_variables():
    for variable in VARIABLES.values():
        assert {variable.output.upper, variable.output.after} <= {"", *VARIABLES}


def test_the_jobs_and_the_engine_name_no_product():
    files = [*PACKAGE.glob("jobs/*.py"), *PACKAGE.glob("engine/**/*.py")]
    files += [ROOT / "Snakefile", *ROOT.glob("workflow/rules/*.smk")]
    names = r"known_planet|exponent|(mass_limits|visits|targets)\.(csv|nc)"
    names += r"|depthsearch\.(?!jobs)\w+\.steps"
    assert [file.name for file in files if re.search(names, file.read_text("utf-8"))] == []


@pytest.fixture
def copy(tmp_path):
    """The package in a checkout of its own, to edit."""
    checkout = tmp_path / "checkout"
    for folder in ("src", "config", "envs", "profiles", "scripts", "workflow"):
        shutil.copytree(ROOT / folder, checkout / folder)
    shutil.copy(ROOT / "Snakefile", checkout)
    return checkout / "src" / "depthsearch"


@pytest.mark.slow
def test_a_new_capability_is_its_own_folder_and_one_line(copy, project):
    (copy / "nearest" / "page").mkdir(parents=True)
    for name, text in NEAREST.items():
        (copy / "nearest" / name).write_text(text)
    listing = copy / "capabilities.py"
    listing.write_text(listing.read_text().replace('"missions",', '"missions", "nearest",'))
    options = {"env": {"PYTHONPATH": str(copy.parent)}}
    stars = {"include": ["HIP 8102", "HIP 16537"], "exclude_binaries": False}
    stars["light_years_per_pc"] = 1
    config = project.configure(
        preset="wfirst", stars=stars, sweep={"exclude": [None, ["HIP 16537"]]}
    )
    output = project.run(config, "nearest", "page", **options)
    assert "2 nearest" in output and "The nearest are listed." in output
    assert (project.results() / "nearest.csv").read_text() == "closest\nHIP 16537\nHIP 8102\n"
    distances = open_dataset(project.results() / "nearest.nc").light_years.max("neighbour")
    assert distances.values == pytest.approx([3.21, 3.65], abs=0.01)
    page = (project.results() / "index.html").read_text("utf-8")
    assert "Nearest of 2" in page and 'href="nearest.csv"' in page

    (copy / "nearest" / "steps.py").write_text(NEAREST["steps.py"] + "# edited\n")
    before = project.stamps()
    project.run(config, "nearest", **options)
    remade = {file for file, time in project.stamps().items() if before.get(file) != time}
    assert remade and all(file.startswith("nearest") for file in remade)
    taken = project.configure(sweep={"closest": {"A": {}, "B": {"snr": 7}}})
    assert "use the name 'closest'" in project.command("check", taken, fails=True, **options)


@pytest.mark.slow
def test_the_guides_new_key_and_column_touch_one_folder(copy, project):
    """Apply each diff of the tour in docs/development.md, and run the study that it shows."""
    guide = (ROOT / "docs/development.md").read_text("utf-8")
    diffs = re.findall(r"```diff\n# (\S+)\n(.*?)```", guide, re.DOTALL)
    assert {file.split("/")[0] for file, _ in diffs} == {"known_planets"}
    for file, diff in diffs:
        lines = diff.splitlines(keepends=True)
        old = "".join(line[1:] for line in lines if line[0] in " -")
        new = "".join(line[1:] for line in lines if line[0] in " +")
        source = (copy / file).read_text("utf-8")
        assert source.count(old) == 1, file
        (copy / file).write_text(source.replace(old, new), "utf-8")

    shutil.copytree(ROOT / "config" / "roman", project.folder / "roman")
    (project.folder / "study.yaml").write_text(re.search(r"```yaml\n(.*?)```", guide, re.DOTALL)[1])
    project.run("study.yaml", "known_planets", env={"PYTHONPATH": str(copy.parent)})
    table = pd.read_csv(project.results() / "known_planets.csv")
    stored = open_dataset(project.results() / "known_planets.nc")
    expected = ((stored.chance >= stored.good_chance) & stored.observable).sum("date")
    assert expected.sum() > 0 and (stored.good_dates == expected).all()
    assert table.good_dates.sum() == expected.sum()
