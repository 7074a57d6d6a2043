"""The jobs, targets and page sections of two trade studies: sensitivity and requirements."""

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
from depthsearch.method.readers.presets import throughput_warnings
from depthsearch.method.reporting.yields import read_yields
from depthsearch.method.stages import CHAIN, chain_of
from depthsearch.method.steps import SUMMARY
from depthsearch.notes import Note
from depthsearch.report.tables.lists import write_rows
from depthsearch.scenarios.cautions import jagged_exponents
from depthsearch.scenarios.sweep import MAX_SCENARIOS, Index, Sweep
from depthsearch.trades.page.sections import exponent_data, requirement_data
from depthsearch.trades.results import Exponents
from depthsearch.trades.sensitivity import chosen_keys, find_exponent, gather_exponents
from depthsearch.trades.tables.requirements import COLUMNS as REQUIREMENT_COLUMNS
from depthsearch.trades.tables.requirements import requirement_rows
from depthsearch.trades.tables.sensitivity import COLUMNS as SENSITIVITY_COLUMNS
from depthsearch.trades.tables.sensitivity import sensitivity_lines, sensitivity_rows


def _check_sensitivity(sweep: Sweep) -> list[Note]:
    """Refuse a sensitivity study that has no count or is too large, and return its warnings."""
    if not sweep.sensitivity:
        return []
    if not sweep.has_rates:
        raise InputError("sensitivity: nothing is counted without rates; set `occurrence`")
    if (size := sweep.size * len(chosen_keys(sweep))) > MAX_SCENARIOS:
        raise InputError(
            f"sensitivity: scenarios × keys is {size:,}, and the limit is {MAX_SCENARIOS:,}"
        )
    notes = list(jagged_exponents(sweep))
    if "throughput_factor" not in chosen_keys(sweep):
        for key in chosen_keys(sweep):  # each exponent changes its key alone
            notes += throughput_warnings(sweep.base, [key])
    return notes


def _exponent_path(key: str, count_path: str) -> str:
    """Return the path of a key's exponents, for scenarios whose counts are at ``count_path``."""
    return f"sensitivity/{key}/{count_path.partition('/')[2]}"


@dataclass(frozen=True, eq=False)
class _ExponentStep(Step):
    """The step that finds exponents, with a job for each key and each job of the last stage.

    A job starts from the stored results of every stage of its scenarios.
    """

    @property
    def rule(self) -> Rule:
        """A rule whose outputs are datasets under `sensitivity/`, in a folder for each key."""
        return Rule(self.name, self.about, ["sensitivity/{swept}.nc"], is_quick=False)

    def jobs(self, graph: JobGraph) -> Iterator[Job]:
        """Yield a job for each chosen key and each dataset of the last stage."""
        paths = graph.paths
        stages = chain_of(graph.sweep)
        chosen = chosen_keys(graph.sweep)

        def describe(index: Index, key: str) -> Settings:
            """Return the settings of the job for ``key`` that starts at the scenario ``index``."""
            keys = paths.keys(stages[-1], index)
            if key == "jitter_mas":  # a nearby jitter may read other coronagraph tables
                keys = {*keys, NUDGED_JITTER}
            return settings_of(paths.part(index), keys) | {"key": key}

        for path, index in paths.paths(stages[-1]).items():
            sources = [job_at(graph, stage, index) for stage in stages]
            # For the estimate of its time: at worst, every stage runs again on both sides.
            runs = 2 * len(sources) * sources[-1].scenarios
            for key in chosen:
                outputs = [_exponent_path(key, path)]
                yield graph.new_job(self, outputs, sources, partial(describe, index, key), runs)

    def run(self, job: RunningJob) -> None:
        """Find the exponent of the job's key in each of the job's scenarios, and store them."""
        sweep = job.sweep
        with job.earlier(CHAIN[: len(job.sources)]) as earlier:
            exponents = (
                (index, [find_exponent(job.settings["key"], sweep.scenario(index), earlier(index))])
                for index in sweep.indices()
            )
            job.store("exponents", sweep, exponents)


def sensitivity_settings(sweep: Sweep) -> Settings:
    """Return the configuration and the input files on which the dataset of exponents depends."""
    settings = whole_settings(sweep, sweep.keys_of(sweep.stages[-1]).union(chosen_keys(sweep)))
    settings["configuration"]["sensitivity"] = sweep.sensitivity
    return settings


def _gather_exponents(job: RunningJob) -> None:
    """Join the datasets of all the keys' exponents into sensitivity.nc."""
    sweep = job.sweep
    keys = chosen_keys(sweep)
    last_stage = chain_of(sweep)[-1]

    def gathered() -> Iterator[tuple[Index, list[Exponents]]]:
        """Yield each scenario's index and its exponents, reading the keys' datasets in step."""
        readers = [job.scenarios(last_stage, locate=partial(_exponent_path, key)) for key in keys]
        for stored_by_key in zip(*readers, strict=True):
            index = stored_by_key[0][0]
            exponents = [rebuild(Exponents, arrays) for _, arrays in stored_by_key]
            by_key = dict(zip(keys, exponents, strict=True))
            yield index, [gather_exponents(sweep, sweep.scenario(index), by_key)]

    job.store("sensitivity", sweep, gathered())


def _write_sensitivity(job: RunningJob) -> None:
    """Write sensitivity.csv from sensitivity.nc."""
    with opened(job.sources[0]) as exponents:
        write_rows(job.outputs[0], sensitivity_rows(exponents))


def _printed_exponents(folder: Path) -> list[str]:
    """Return the lines on sensitivity that end a run, given the results folder."""
    with opened(folder / _SENSITIVITY_DATASET.files[0]) as exponents:
        return sensitivity_lines(exponents)


def _has_sensitivity(sweep: Sweep) -> bool:
    """Whether a sweep asks for any exponents."""
    return bool(sweep.sensitivity)


_FIND_EXPONENTS = _ExponentStep(
    "find_exponents",
    "Run scenarios again with a slightly lower and a slightly higher value of one key.",
    counted_as="sensitivity",
)
_SENSITIVITY_DATASET = DatasetStep(
    "gather_exponents",
    "Gather every key's exponents into one dataset.",
    files=["sensitivity.nc"],
    sources=[_FIND_EXPONENTS],
    settings=sensitivity_settings,
    work=_gather_exponents,
)
_SENSITIVITY_TABLE = TableStep(
    "write_sensitivity",
    "List the exponents, the greatest first.",
    files=["sensitivity.csv"],
    columns={"sensitivity.csv": SENSITIVITY_COLUMNS},
    sources=[_SENSITIVITY_DATASET],
    work=_write_sensitivity,
    last_lines=_printed_exponents,
)
_SENSITIVITY_FIGURE = FigureStep(
    "sensitivity",
    "Each key's exponent, d ln(count)/d ln(key).",
    draw="trades.figures:exponent_bars",
    source=_SENSITIVITY_DATASET,
)

_SENSITIVITY = Product(
    name="sensitivity",
    capability="trades",
    position=40,
    is_wanted=_has_sensitivity,
    check=_check_sensitivity,
    steps=[_FIND_EXPONENTS, _SENSITIVITY_DATASET, _SENSITIVITY_TABLE, _SENSITIVITY_FIGURE],
    targets=[
        Target(
            "sensitivity",
            [_SENSITIVITY_TABLE, _SENSITIVITY_FIGURE],
            is_possible=_has_sensitivity,
            needs="the key `sensitivity`, as in `sensitivity: all`",
        )
    ],
    section=PageSection("sensitivity", exponent_data, _SENSITIVITY_DATASET),
)


def _check_goal(sweep: Sweep) -> list[Note]:
    """Refuse a goal without occurrence rates, or a confidence without a goal."""
    if sweep.goal and not sweep.has_rates:
        raise InputError("goal: nothing is counted without occurrence rates; set `occurrence`")
    if sweep.confidence and not sweep.goal:
        raise InputError(
            "confidence: the probability of reaching a goal needs `goal` to be set too"
        )
    return []


def _write_requirements(job: RunningJob) -> None:
    """Write requirements.csv from the summary."""
    with opened(job.sources[0]) as summary:
        write_rows(job.outputs[0], requirement_rows(read_yields(summary)))


_REQUIREMENT_TABLE = TableStep(
    "write_requirements",
    "List the values of the swept keys at which the goal is reached.",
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
