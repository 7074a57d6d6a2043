"""A key's exponent, from running a scenario again with a little more and a little less of it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from depthsearch.errors import InputError
from depthsearch.io.datasets.netcdf import opened
from depthsearch.io.datasets.provenance import NUDGED_JITTER
from depthsearch.io.datasets.variables import rebuild
from depthsearch.jobs.figures import FigureStep
from depthsearch.jobs.product import Job, JobGraph, PageSection, Product, Rule, Step, Target
from depthsearch.jobs.running import RunningJob
from depthsearch.jobs.settings import Settings, settings_of, whole_settings
from depthsearch.jobs.steps import DatasetStep, TableStep, job_at
from depthsearch.method.reporting.yields import read_yields
from depthsearch.method.stages import CHAIN, chain_of
from depthsearch.method.steps.survey import SUMMARY
from depthsearch.notes import Note
from depthsearch.report.tables.lists import write_rows
from depthsearch.scenarios.cautions import jagged_exponents
from depthsearch.scenarios.sweep import MAX_SCENARIOS, Index, Sweep
from depthsearch.trades.page.requirements import requirement_data
from depthsearch.trades.page.sensitivity import exponent_data
from depthsearch.trades.results import Exponents
from depthsearch.trades.sensitivity import chosen_keys, find_exponent, gather_exponents
from depthsearch.trades.tables.requirement_columns import (
    COLUMNS as REQUIREMENT_COLUMNS,
)
from depthsearch.trades.tables.requirements import requirement_rows
from depthsearch.trades.tables.sensitivity import (
    COLUMNS,
    sensitivity_lines,
    sensitivity_rows,
)


def _check(sweep: Sweep) -> list[Note]:
    if not sweep.sensitivity:
        return []
    if not sweep.has_rates:
        raise InputError("sensitivity: nothing is counted without rates; set `occurrence`")
    if (size := sweep.size * len(chosen_keys(sweep))) > MAX_SCENARIOS:
        raise InputError(
            f"sensitivity: scenarios × keys is {size:,}, and the limit is {MAX_SCENARIOS:,}"
        )
    return list(jagged_exponents(sweep))


def _path_of(key: str, counted: str) -> str:
    """Where a key's exponents go, for the scenarios whose counts are at the path ``counted``."""
    return f"sensitivity/{key}/{counted.partition('/')[2]}"


@dataclass(frozen=True, eq=False)
class _EachKey(Step):
    """A job for each key and each job of the last stage. It starts from that one's results."""

    @property
    def rule(self) -> Rule:
        return Rule(self.name, self.about, ["sensitivity/{swept}.nc"], is_quick=False)

    def jobs(self, graph: JobGraph) -> Iterator[Job]:
        paths = graph.paths
        stages = chain_of(graph.sweep)
        chosen = chosen_keys(graph.sweep)

        def describe(index: Index, key: str) -> Settings:
            keys = paths.keys(stages[-1], index)
            if key == "jitter_mas":  # another jitter may read other tables
                keys = {*keys, NUDGED_JITTER}
            return settings_of(paths.part(index), keys) | {"key": key}

        for path, index in paths.paths(stages[-1]).items():
            sources = [job_at(graph, stage, index) for stage in stages]
            runs = 2 * len(sources) * sources[-1].scenarios
            for key in chosen:
                outputs = [_path_of(key, path)]
                yield graph.new_job(self, outputs, sources, partial(describe, index, key), runs)

    def run(self, job: RunningJob) -> None:
        sweep = job.sweep
        with job.earlier(CHAIN[: len(job.sources)]) as earlier:
            found = (
                (index, [find_exponent(job.settings["key"], sweep.scenario(index), earlier(index))])
                for index in sweep.indices()
            )
            job.store("exponents", sweep, found)


def sensitivity_settings(sweep: Sweep) -> Settings:
    settings = whole_settings(sweep, sweep.keys_of(sweep.stages[-1]).union(chosen_keys(sweep)))
    settings["configuration"]["sensitivity"] = sweep.sensitivity
    return settings


def _gather(job: RunningJob) -> None:
    sweep = job.sweep
    keys = chosen_keys(sweep)
    last = chain_of(sweep)[-1]

    def gathered() -> Iterator[tuple[Index, list[Exponents]]]:
        readers = [job.scenarios(last, locate=partial(_path_of, key)) for key in keys]
        for of_each_key in zip(*readers, strict=True):
            index = of_each_key[0][0]
            parts = [rebuild(Exponents, arrays) for _, arrays in of_each_key]
            by_key = dict(zip(keys, parts, strict=True))
            yield index, [gather_exponents(sweep, sweep.scenario(index), by_key)]

    job.store("sensitivity", sweep, gathered())


def _write(job: RunningJob) -> None:
    with opened(job.sources[0]) as exponents:
        write_rows(job.outputs[0], sensitivity_rows(exponents))


def _last_lines(folder: Path) -> list[str]:
    with opened(folder / _DATASET.files[0]) as exponents:
        return sensitivity_lines(exponents)


def _is_asked_for(sweep: Sweep) -> bool:
    return bool(sweep.sensitivity)


_FINDING = _EachKey(
    "find_exponents",
    "Run scenarios with a little more and a little less of one key.",
    counted_as="sensitivity",
)
_DATASET = DatasetStep(
    "gather_exponents",
    "Gather every key's exponents into one dataset.",
    files=["sensitivity.nc"],
    sources=[_FINDING],
    settings=sensitivity_settings,
    work=_gather,
)
_TABLE = TableStep(
    "write_sensitivity",
    "List the exponents, the greatest first.",
    files=["sensitivity.csv"],
    columns={"sensitivity.csv": COLUMNS},
    sources=[_DATASET],
    work=_write,
    last_lines=_last_lines,
)
_FIGURE = FigureStep(
    "sensitivity",
    "Each key's exponent, d ln(count)/d ln(key).",
    draw="trades.figures:exponent_bars",
    source=_DATASET,
)

_SENSITIVITY = Product(
    name="sensitivity",
    capability="trades",
    position=40,
    is_wanted=_is_asked_for,
    check=_check,
    steps=[_FINDING, _DATASET, _TABLE, _FIGURE],
    targets=[
        Target(
            "sensitivity",
            [_TABLE, _FIGURE],
            is_possible=_is_asked_for,
            needs="that key, as in `sensitivity: all`",
        )
    ],
    section=PageSection("sensitivity", exponent_data, _DATASET),
)


def _check_goal(sweep: Sweep) -> list[Note]:
    if sweep.goal and not sweep.has_rates:
        raise InputError("goal: nothing is counted without occurrence rates; set `occurrence`")
    if sweep.confidence and not sweep.goal:
        raise InputError("confidence: it is the chance of reaching a goal, so set `goal` too")
    return []


def _write_requirements(job: RunningJob) -> None:
    with opened(job.sources[0]) as summary:
        write_rows(job.outputs[0], requirement_rows(read_yields(summary)))


_REQUIREMENT_TABLE = TableStep(
    "write_requirements",
    "Say at which values of the swept keys the goal is reached.",
    files=["requirements.csv"],
    columns={"requirements.csv": REQUIREMENT_COLUMNS},
    sources=[SUMMARY],
    work=_write_requirements,
)

_REQUIREMENTS = Product(
    name="requirements",
    capability="trades",
    position=20,
    is_wanted=lambda sweep: bool(sweep.goal),
    check=_check_goal,
    steps=[_REQUIREMENT_TABLE],
    targets=[Target("table", [_REQUIREMENT_TABLE])],
    section=PageSection("requirements", requirement_data, SUMMARY),
)

PRODUCTS = (_REQUIREMENTS, _SENSITIVITY)
