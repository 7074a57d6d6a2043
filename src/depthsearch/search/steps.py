"""The jobs of a search: its samples, each scenario's optimum, and the tables and the front."""

import json
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import yaml

from depthsearch.config.search import Search
from depthsearch.io.datasets import netcdf
from depthsearch.io.datasets.atomic import write_text
from depthsearch.io.datasets.provenance import ANY_JITTER, input_hash
from depthsearch.io.datasets.scenarios import indices
from depthsearch.io.datasets.variables import Arrays, rebuild
from depthsearch.jobs.code import SCIENCE
from depthsearch.jobs.figures import FigureStep
from depthsearch.jobs.product import Job, JobGraph, PageSection, Product, Rule, Step, Target
from depthsearch.jobs.running import RunningJob
from depthsearch.jobs.settings import Settings, gathered_settings, settings_of
from depthsearch.jobs.steps import DatasetStep, TableStep
from depthsearch.method.inputs import Inputs
from depthsearch.method.steps import SUMMARY
from depthsearch.own_physics.functions import FunctionLoader
from depthsearch.report.columns import Row, names_of
from depthsearch.report.tables.lists import write_rows
from depthsearch.scenarios.load import as_configured, search_to_plain
from depthsearch.scenarios.sweep import Index, Sweep
from depthsearch.search import tables
from depthsearch.search.checks import check_search
from depthsearch.search.cost import cost_of
from depthsearch.search.optimum import Searcher, aims_of, search_scenario
from depthsearch.search.page.sections import front_data, search_data
from depthsearch.search.reporting import fronts_in, searches_in
from depthsearch.search.results import Trial
from depthsearch.search.space import SAMPLE, Design, Space, as_sweep, sampled_designs
from depthsearch.search.trials import TRIAL, is_simulated

_SAMPLES_IN_A_JOB = 4
"""The samples of one job. Starting a job takes about as long as planning one mission."""
_RUNS_PER_KEY_AND_AIM = 8
"""About the most real runs with which the search verifies a design, to estimate a job's time."""
_CODE = SCIENCE.using("known_planets", "scheduling", "own_physics")


def _search_of(sweep: Sweep) -> Search:
    """Return the search of a sweep that has one."""
    assert sweep.search
    return sweep.search


def _samples(sweep: Sweep) -> list[Design]:
    """Return the designs that each of a sweep's scenarios samples."""
    return sampled_designs(_search_of(sweep), sweep.base["seed"])


def _path(graph: JobGraph, index: Index) -> str:
    """Return the part of a path that names a scenario, such as "exozodis=3"."""
    slugs = graph.paths.slugs_at(index)
    return "/".join(f"{axis}={slug}" for axis, slug in zip(index, slugs, strict=True)) or "all"


def _trial_settings(sweep: Sweep, index: Index, designs: list[Design]) -> Settings:
    """Return the settings of a job that runs some designs of the scenario ``index``.

    They hold the keys that any design in the ranges needs. They hold no cost and no goal, so the
    samples are kept when those change.
    """
    search, scenario = _search_of(sweep), sweep.scenario(index)
    reached = as_sweep(scenario, Space(search.vary).ends() + _samples(sweep))
    keys = TRIAL.keys(reached.facts).union(search.vary)
    keys |= {ANY_JITTER} if any("jitter" in key for key in search.vary) else set()
    return settings_of(as_sweep(scenario, designs), keys)


@dataclass(frozen=True, eq=False)
class _SampleStep(Step):
    """The step that runs the sampled designs, a few in each job."""

    @property
    def rule(self) -> Rule:
        """A rule whose outputs are datasets under `samples/`."""
        return Rule(self.name, self.about, ["samples/{swept}.nc"], is_quick=False)

    def jobs(self, graph: JobGraph) -> Iterator[Job]:
        """Yield a job for every few sampled designs, with all of one scenario's jobs together."""
        samples = _samples(graph.sweep)
        for index in graph.sweep.indices():
            for first in range(0, len(samples), _SAMPLES_IN_A_JOB):
                designs = samples[first : first + _SAMPLES_IN_A_JOB]
                describe = partial(_trial_settings, graph.sweep, index, designs)
                output = f"samples/{_path(graph, index)}/from-{first + 1}.nc"
                yield graph.new_job(self, [output], [], describe, len(designs))

    def run(self, job: RunningJob) -> None:
        """Run the job's designs, and store their counts."""
        job.run_stage(TRIAL)

    def warm_up(self, job: RunningJob) -> None:
        """Load the modules and any compiled loops that the designs need."""
        super().warm_up(job)
        Inputs(job.sweep.scenario({})).load_compiled_code()


@dataclass(frozen=True, eq=False)
class _OptimumStep(Step):
    """The step that finds and verifies the best designs, with a job for each scenario."""

    @property
    def rule(self) -> Rule:
        """A rule whose outputs are datasets under `optimum/`."""
        return Rule(self.name, self.about, ["optimum/{swept}.nc"], is_quick=False)

    def jobs(self, graph: JobGraph) -> Iterator[Job]:
        """Yield each scenario's job, which reads that scenario's samples."""
        sweep = graph.sweep
        search = _search_of(sweep)
        sample_jobs = list(graph.jobs_of(_RUN_SAMPLES).values())
        each = len(sample_jobs) // sweep.size
        aims = [sweep.goal, sweep.confidence, sweep.budget]
        runs = _RUNS_PER_KEY_AND_AIM * (len(search.vary) + 1) * (len(sweep.confidence) + 1)

        def describe(index: Index) -> Settings:
            scenario = sweep.scenario(index)
            held = [key for key in search.priced_keys if key not in search.vary]
            return _trial_settings(sweep, index, _samples(sweep)) | {
                "search": search_to_plain(search),
                "aims": aims,
                "priced_values": {key: scenario[key] for key in held},
                "fixed_cost": sweep.cost_at(index),
                "cost_file": search.cost_file and input_hash(search.cost_file),
            }

        for number, index in enumerate(sweep.indices()):
            sources = sample_jobs[number * each : (number + 1) * each]
            output = f"optimum/{_path(graph, index)}.nc"
            yield graph.new_job(self, [output], sources, partial(describe, index), runs)

    def run(self, job: RunningJob) -> None:
        """Search one scenario, starting from its samples."""
        search, scenario = Search.model_validate(job.settings["search"]), job.sweep.base
        trials = [rebuild(Trial, arrays) for arrays in _stored_in_sources(job)]
        designs = [dict(design.settings) for design in job.sweep.axes[SAMPLE]]
        in_order = [{key: design[key] for key in search.vary} for design in designs]
        priced = scenario.replace(**job.settings["priced_values"])
        searcher = Searcher(
            Space(search.vary),
            cost_of(search, priced, job.settings["fixed_cost"], FunctionLoader()),
            lambda design: _run_trial(Inputs(scenario.replace(**design))),
            list(zip(in_order, trials, strict=True)),
        )
        result = search_scenario(searcher, aims_of(*job.settings["aims"]), is_simulated(scenario))
        job.store("search", Sweep(scenario), [({}, [result])])


def _run_trial(inputs: Inputs) -> Any:
    """Plan or simulate one design's whole mission, where a fit would only estimate its yield."""
    return TRIAL.run(inputs, {})


def _stored_in_sources(job: RunningJob) -> Iterator[Arrays]:
    """Yield the variables of every scenario in each of a job's sources, in order."""
    for path, fingerprint in job.settings["sources"].items():
        with netcdf.opened(job.folder / path, fingerprint) as stored:
            yield from map(stored.read, indices(stored))


def _gathered_settings(sweep: Sweep) -> Settings:
    """Return the settings of search.nc, which records the sweep, its goal and any cost terms."""
    settings = gathered_settings(sweep, TRIAL.keys(sweep.facts))
    settings["configuration"] |= sweep.aim
    cost = _search_of(sweep).model_dump()["cost"]
    return settings | {"cost_terms": None if isinstance(cost, str) else cost}


def _gather_searches(job: RunningJob) -> None:
    """Join every scenario's search into search.nc."""
    searches = zip(job.sweep.indices(), _stored_in_sources(job), strict=True)
    attrs = job.attributes("search") | {"cost_terms": json.dumps(job.settings["cost_terms"])}
    netcdf.write(job.outputs[0], job.sweep.labels, searches, attrs.copy)


def _write_csv(path: Path, rows: Iterable[Row], headings: list[str]) -> None:
    """Write rows that all have the same columns. ``headings`` serve if there is no row."""
    listed = list(rows)
    cells = (
        ["" if isinstance(cell, float) and math.isnan(cell) else cell for cell in row.values()]
        for row in listed
    )
    write_rows(path, [list(listed[0]) if listed else headings, *cells])


def _write_tables(job: RunningJob) -> None:
    """Write a design search's CSV files, a configuration of its best designs, and a summary."""
    with netcdf.opened(job.sources[0]) as stored:
        searches = searches_in(stored)
    *csv_files, study, lines = job.outputs
    makers = (tables.optimum_rows, tables.sample_rows, tables.star_rows)
    for path, rows_of in zip(csv_files, makers, strict=True):
        _write_csv(path, rows_of(searches), names_of(tables.COLUMNS[path.name]))
    best = tables.best_study(job.settings["study"], searches)
    write_text(study, yaml.safe_dump(best, sort_keys=False, allow_unicode=True))
    write_text(lines, "\n".join(tables.printed_lines(searches)))


def _write_front(job: RunningJob) -> None:
    """Write front.csv, from search.nc or from the summary."""
    with netcdf.opened(job.sources[0]) as stored:
        _write_csv(job.outputs[0], tables.front_rows(fronts_in(stored)), [])


def has_search(sweep: Sweep) -> bool:
    """Whether a sweep asks for a search."""
    return sweep.search is not None


def _has_front(sweep: Sweep) -> bool:
    """Whether a sweep has designs with costs and yields, to plot against each other."""
    return has_search(sweep) or bool(sweep.priced_axes and sweep.has_rates)


def _other_keys(sweep: Sweep) -> list[str]:
    """Return the keys that a search reads itself: `seed`, and each key that has a cost term."""
    return ["seed", *sweep.search.priced_keys] if sweep.search else []


_RUN_SAMPLES = _SampleStep(
    "run_samples",
    "Find the count of a few of the designs that a search samples.",
    code=_CODE,
    imports=["scipy.special"],
    counted_as="samples",
)
_FIND_OPTIMUM = _OptimumStep(
    "find_optimum",
    "Fit the samples, optimise the design, and verify it with real runs.",
    code=_CODE,
    imports=["scipy.optimize", "scipy.stats"],
    counted_as="optimum",
)
_DATASET = DatasetStep(
    "gather_searches",
    "Gather every scenario's search into one dataset.",
    files=["search.nc"],
    sources=[_FIND_OPTIMUM],
    settings=_gathered_settings,
    work=_gather_searches,
)
_PRINTED = "logs/optimum.txt"
_TABLES = TableStep(
    "write_optimum",
    "Write the best designs as a table and as a study, with the samples and the stars' tiers.",
    files=[*tables.COLUMNS, "optimum.yaml", _PRINTED],
    columns=tables.COLUMNS,
    sources=[_DATASET],
    settings=lambda sweep: {"study": as_configured(sweep)},
    work=_write_tables,
    last_lines=lambda folder: (folder / _PRINTED).read_text("utf-8").split("\n"),
)


def _source_of_front(sweep: Sweep) -> Step:
    """Return the step whose dataset holds a sweep's costs and counts."""
    return _DATASET if has_search(sweep) else SUMMARY


_FRONT_TABLE = TableStep(
    "write_front",
    "List the least cost of each count.",
    files=["front.csv"],
    columns={"front.csv": tables.FRONT_COLUMNS},
    sources=lambda sweep: [_source_of_front(sweep)],
    work=_write_front,
)
_FRONT_FIGURE = FigureStep(
    "front",
    "The least cost against the mean count, with the designs that were run.",
    draw="search.figures:cost_against_count",
    source=_source_of_front,
)

PRODUCTS = (
    Product(
        name="search",
        capability="search",
        position=15,
        is_wanted=has_search,
        takes_names=has_search,
        check=check_search,
        other_keys=_other_keys,
        steps=[_RUN_SAMPLES, _FIND_OPTIMUM, _DATASET, _TABLES],
        targets=[
            Target(
                "search",
                [_TABLES, _FRONT_TABLE],
                is_possible=has_search,
                needs="the key `search`, with the keys to vary and their costs",
            )
        ],
        section=PageSection("search", search_data, _DATASET, imports=["scipy.special"]),
    ),
    Product(
        name="front",
        capability="search",
        position=16,
        is_wanted=_has_front,
        takes_names=has_search,
        steps=[_FRONT_TABLE, _FRONT_FIGURE],
        section=PageSection("front", front_data, _DATASET),
    ),
)
