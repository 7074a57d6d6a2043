"""Read all that a sweep will read, before any job starts."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from depthsearch.config.files import BUILT_IN, CURVE_KEYS
from depthsearch.config.load import MAX_CONFIG_BYTES
from depthsearch.config.scenario import GridSettings, Scenario, StarSettings
from depthsearch.config.sweep import Sweep
from depthsearch.config.values import as_source
from depthsearch.errors import InputError, suggest
from depthsearch.inputs.coronagraph import follows_jitter
from depthsearch.inputs.occurrence import load_occurrence
from depthsearch.model.depth_map import DepthMapper
from depthsearch.model.grid import Grid
from depthsearch.model.regions import find_region, list_regions
from depthsearch.model.stars import Stars
from depthsearch.paper import as_published
from depthsearch.pipeline.plan import STAGES, Plan, encode
from depthsearch.stages.inputs import load_finished_survey, load_instrument, load_timed_stars

_TELESCOPE = ("method", "limits", "wavelength_nm", "diameter_m")
_CORONAGRAPH = (
    *("coronagraph", *CURVE_KEYS, "jitter_mas", "iwa_lod", "owa_lod"),
    *("allocation", "contrast_case", "reference_jitter_mas"),
)
_POPULATION = ("occurrence", "knee_au", "host_mass_sun", *GridSettings.model_fields)
_MANY_JOBS = 100
_ENOUGH_JOBS = 8


def check(plan: Plan) -> list[str]:
    """Raise an InputError for the first fault, or return what the user should know."""
    sweep = plan.sweep
    _refuse_near_misses(sweep)
    notes: list[str] = []
    for scenario in _variants(sweep, ("method", "allocation", "limits", "occurrence")):
        if scenario.survey.method == "published":
            as_published.refuse_other_keys(scenario)
    scaled = [name for s in _variants(sweep, ("regions", "yield_region")) for name in _scaled(s)]
    types: set[str] = set()
    for scenario in _variants(sweep, (*StarSettings.model_fields, *_TELESCOPE)):
        stars, report = _stars(scenario)
        notes += report
        types.update(stars.spectral_type)
        if scaled and len(stars) and np.isnan(stars.luminosity).all():
            raise InputError(
                f"catalog: the region {scaled[0]} scales with luminosity, and no star has one. "
                "Add a column luminosity_lsun, or name one with `columns: {luminosity: ...}`."
            )
    for scenario in _variants(sweep, (*_CORONAGRAPH, *_TELESCOPE)):
        if scenario.survey.limits is None:
            notes += load_instrument(scenario).notes
            if "jitter_mas" in sweep.axes and not follows_jitter(scenario.instrument):
                notes.append("jitter_mas changes no coronagraph without {jitter_mas} in its path.")
    for scenario in _variants(sweep, ("eccentricity", "sma_au", "sma_bins")):
        DepthMapper(Grid.of(scenario.grid), scenario.planets, scenario.survey.detection)
    for scenario in _variants(sweep, _POPULATION):
        occurrence = load_occurrence(scenario)
        notes += occurrence.notes
        if lacking := [kind for kind in sorted(types) if not occurrence.covers(kind)]:
            notes.append(
                f"{occurrence.name} has no rates for type {', '.join(lacking)}. Such targets have "
                "a depth but no detections, and are counted as uncounted_targets."
            )
    notes += [f"{key} is swept, but no result here depends on it." for key in plan.idle_keys()]
    if (size := len(encode(plan.whole_order))) > MAX_CONFIG_BYTES:
        raise InputError(
            f"the configuration and the names of its files take {size:,} bytes, and the limit is "
            f"{MAX_CONFIG_BYTES:,}. Put long lists of stars, or many curves, in one file."
        )
    return list(dict.fromkeys(notes))


def describe_jobs(plan: Plan) -> str:
    """How much would run, and a batch to use if starting jobs would take most of the time."""
    sweep = plan.sweep
    counts = {stage: len(plan.cases(stage)) for stage in STAGES}
    listed = ", ".join(f"{count:,} {stage}" for stage, count in counts.items())
    shape = " × ".join(f"{len(values)} {key}" for key, values in sweep.axes.items())
    text = f"{sweep.size:,} scenarios ({shape})" if sweep.size > 1 else "1 scenario"
    text += f" in {sum(counts.values()):,} jobs ({listed}), then tables and figures."
    jobs, batch = counts["detections"], list(sweep.batch)
    if sum(counts.values()) > _MANY_JOBS and sweep.size < 30 * jobs:
        for key in sorted(sweep.axes, key=lambda key: -len(sweep.axes[key])):
            rest = jobs // len(sweep.axes[key])
            if key not in batch and (rest >= _ENOUGH_JOBS or batch == list(sweep.batch)):
                jobs, batch = max(rest, 1), [*batch, key]
        text += f"\nStarting jobs would take most of the time. Try `batch: [{', '.join(batch)}]`."
    return text


def _refuse_near_misses(sweep: Sweep) -> None:
    """A mistyped built-in name reads as a path; say so if there is no such file."""
    for key in ("catalog", "coronagraph", "occurrence"):
        for value in sweep.values(key):
            path = Path(as_source(value).path)
            is_name = str(path) in BUILT_IN[key]
            if not (is_name or path.suffix or path.exists()) and (
                hint := suggest(path.name, BUILT_IN[key])
            ):
                raise InputError(f"{key}: '{path.name}' is neither built in nor a file.{hint}")


def _variants(sweep: Sweep, keys: Iterable[str]) -> Iterator[Scenario]:
    return map(sweep.scenario, sweep.points(set(keys)))


def _scaled(scenario: Scenario) -> list[str]:
    regions = list_regions(scenario.planets.regions)
    if name := scenario.survey.yield_region:
        regions.append(find_region(name, scenario.planets.regions))
    return [region.name for region in regions if region.scaled]


def _stars(scenario: Scenario) -> tuple[Stars, list[str]]:
    if scenario.survey.method == "published":
        stars, _, notes = as_published.load_stars(scenario)
        return stars, notes
    if scenario.survey.limits is None:
        return load_timed_stars(scenario)
    stars, _, notes = load_finished_survey(scenario)
    return stars, notes
