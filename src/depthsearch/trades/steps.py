"""A key's exponent, from running a scenario again with a little more and a little less of it."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from depthsearch.errors import WARNING, InputError
from depthsearch.io.datasets.netcdf import opened
from depthsearch.io.datasets.provenance import NUDGED_JITTER
from depthsearch.io.datasets.variables import flatten, rebuild
from depthsearch.jobs.figures import Figure
from depthsearch.jobs.jobs import Job, JobGraph
from depthsearch.jobs.product import Product, Rule, Section, Step, Target
from depthsearch.jobs.running import RunningJob
from depthsearch.jobs.settings import Settings, settings_of, whole_settings
from depthsearch.jobs.stages import Earlier, run_in_turn
from depthsearch.jobs.steps import Dataset, Table, job_at
from depthsearch.method.inputs import Inputs
from depthsearch.method.results import Exponents, Result
from depthsearch.method.stages import CHAIN, chain_of
from depthsearch.notes import join_notes
from depthsearch.report.tables.lists import write_rows
from depthsearch.scenarios.cautions import jagged_exponents
from depthsearch.scenarios.dependencies import facts_in, keys_used
from depthsearch.scenarios.keys import KEYS, NUMERIC
from depthsearch.scenarios.scenario import Scenario, study_of
from depthsearch.scenarios.sensitivity import has_logarithm, logarithm, nudged
from depthsearch.scenarios.sweep import MAX_SCENARIOS, Index, Sweep
from depthsearch.trades.page.sensitivity import exponent_data
from depthsearch.trades.sensitivity_columns import COLUMNS
from depthsearch.trades.sensitivity_tables import sensitivity_lines, sensitivity_rows


def chosen_keys(sweep: Sweep) -> list[str]:
    """The listed keys; or for `all`, those that some scenario uses and gives a number but 0."""
    if sweep.sensitivity != "all":
        return list(sweep.sensitivity)
    used = frozenset().union(*(keys_used(sweep.stages[-1], facts) for facts in sweep.facts))
    candidates = (key for key in NUMERIC if key in used and KEYS[key].is_physical)
    return [key for key in candidates if any(has_logarithm(key, v) for v in sweep.values(key))]


def _check(sweep: Sweep) -> list[str]:
    if not sweep.sensitivity:
        return []
    if not sweep.has_rates:
        raise InputError("sensitivity: nothing is counted without rates; set `occurrence`")
    if (size := sweep.size * len(chosen_keys(sweep))) > MAX_SCENARIOS:
        raise InputError(
            f"sensitivity: scenarios × keys is {size:,}, and the limit is {MAX_SCENARIOS:,}"
        )
    return list(jagged_exponents(sweep))


def find_exponent(key: str, scenario: Scenario, own: Earlier) -> Exponents:
    """``own`` holds the scenario's results, stage by stage. Those that do not use the key stay."""
    stages = [stage for stage in CHAIN if stage.name in own]
    last = own[stages[-1].name]
    value = scenario[key]
    facts = facts_in(scenario.__getitem__)
    redone = [stage for stage in stages if key in keys_used(stage.name, facts)]
    if not redone or key in (last.idle_keys or "").split():
        return _without_exponent(key, "it has no effect on the count")
    if not has_logarithm(key, value):
        return _without_exponent(key, "it is 0" if value == 0 else "it is not set to a number")

    counts = {value: _count(last)}
    refusals = []
    for near in nudged(key, value):
        try:
            other = scenario.replace(**{key: near})
            if study_of(other) is not study_of(scenario):
                raise InputError("another value makes it another kind of study")
            counts[near] = _count(run_in_turn(redone, Inputs(other), own)[-1])
        except InputError as error:  # the key's range, or that of a file, ends here
            refusals.append(str(error).partition("\n")[0].rstrip("."))
    counts = {near: count for near, count in counts.items() if has_logarithm(key, near)}
    if len(counts) == 1:
        return _without_exponent(key, f"it cannot be changed ({refusals[-1]})")
    low, high = min(counts), max(counts)
    if not (counts[low] > 0 and counts[high] > 0):
        return _without_exponent(key, "nothing is found at or near its value")
    exponent = math.log(counts[high] / counts[low]) / (logarithm(key, high) - logarithm(key, low))
    return _one(key, exponent, is_one_sided=len(counts) < 3)


def find_exponents(keys: list[str], scenario: Scenario, own: Earlier) -> dict[str, Exponents]:
    return {key: find_exponent(key, scenario, own) for key in keys}


def gather_exponents(sweep: Sweep, scenario: Scenario, parts: Mapping[str, Exponents]) -> Exponents:
    """One scenario's exponents. A key that was listed keeps its place even if it has none."""
    is_listed = sweep.sensitivity != "all"
    kept = {k: part for k, part in parts.items() if is_listed or np.isfinite(part.exponent[0])}
    values = [scenario[key] if type(scenario[key]) in (int, float) else np.nan for key in kept]
    notes = [*jagged_exponents(sweep), *(part.notes for part in kept.values())]
    if not kept:
        notes.append(f"{WARNING}no key has an exponent where nothing is found.")
    return Exponents(
        key=np.array(list(kept), dtype=object),
        key_value=np.array(values, dtype=float),
        exponent=np.array([part.exponent[0] for part in kept.values()], dtype=float),
        is_one_sided=np.array([part.is_one_sided[0] for part in kept.values()], dtype=bool),
        notes=join_notes(*notes),
    )


def _count(result: Result) -> float:
    """The mean of the count that a goal refers to."""
    return float(flatten(result).get("count_mean", math.nan))


def _one(key: str, exponent: float, is_one_sided: bool = False) -> Exponents:
    """Its value is left to `gather_exponents`, since scenarios that differ in it may share this."""
    return Exponents(
        key=np.array([key], dtype=object),
        key_value=np.array([np.nan]),
        exponent=np.array([exponent]),
        is_one_sided=np.array([is_one_sided]),
    )


def _without_exponent(key: str, why: str) -> Exponents:
    return replace(_one(key, np.nan), notes=f"{WARNING}{key} has no exponent where {why}.")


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
_DATASET = Dataset(
    "gather_exponents",
    "Gather every key's exponents into one dataset.",
    files=["sensitivity.nc"],
    sources=[_FINDING],
    settings=sensitivity_settings,
    work=_gather,
)
_TABLE = Table(
    "write_sensitivity",
    "List the exponents, the greatest first.",
    files=["sensitivity.csv"],
    columns={"sensitivity.csv": COLUMNS},
    sources=[_DATASET],
    work=_write,
    last_lines=_last_lines,
)
_FIGURE = Figure(
    "sensitivity",
    "Each key's exponent, d ln(count)/d ln(key).",
    draw="trades.figures:exponent_bars",
    source=_DATASET,
)

PRODUCT = Product(
    name="sensitivity",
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
    section=Section("sensitivity", exponent_data, _DATASET),
)
