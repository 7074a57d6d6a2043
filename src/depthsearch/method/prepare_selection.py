"""How each kind of study selects. Each function reads all that it needs, and gives the work."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from depthsearch.config import study
from depthsearch.errors import WARNING, InputError, abridge
from depthsearch.method.inputs import Inputs
from depthsearch.method.results import Selection
from depthsearch.method.selection.fixed_goal import select_for_goal
from depthsearch.method.selection.merit import TypicalPlanet, YieldGoal
from depthsearch.method.selection.optimised import optimise_times
from depthsearch.missions.planets import Mission
from depthsearch.missions.readers.spectra import refuse_steps_alone
from depthsearch.missions.selection import select_visits
from depthsearch.notes import join_notes
from depthsearch.paper import as_published, published_inputs
from depthsearch.surveys.selection import take_finished_survey
from depthsearch.surveys.young_stars import with_mass_limits

Work = Callable[[], Selection]


def prepare_selection(inputs: Inputs) -> Work:
    if inputs.study.is_timed:
        refuse_steps_alone(inputs.scenario)
    select = _SELECT[inputs.study](inputs, TypicalPlanet.of(inputs.planets, inputs.grid))
    if not inputs.study.is_timed or inputs.scenario.stars.stellar_dust == "known":
        return select
    stars = inputs.stars
    listed = dict(zip(stars.name, stars.listed_exozodis.tolist(), strict=True))

    def work() -> Selection:
        selection = select()
        warning = unused_dust(selection, listed, inputs.scenario["exozodis"])
        return replace(selection, notes=join_notes(selection.notes, warning))

    return work


def unused_dust(selection: Selection, levels: Mapping[str, float], used: float) -> str:
    """A warning about the targets whose dust is known, and was not planned for."""
    targets = selection.star[selection.selected]
    others = {name: levels[name] for name in targets if abs(levels.get(name, used) - used) > 0}
    if not others:
        return ""
    dustiest = sorted(others, key=others.__getitem__, reverse=True)
    listed = abridge(f"{name} ({others[name]:g})" for name in dustiest)
    return (
        f"{WARNING}these targets have known dust, but are timed and mapped at `exozodis`, which is "
        f"{used:g}: {listed}. `stellar_dust: known` gives each its own."
    )


def _as_published(inputs: Inputs, planet: TypicalPlanet) -> Work:
    return partial(as_published.select, published_inputs.read_setup(inputs), inputs.survey, planet)


def _one_visit(inputs: Inputs, planet: TypicalPlanet) -> Work:
    allocation = inputs.scenario.survey.allocation
    if allocation == "fixed":
        if inputs.scenario.instrument.detection_bands:
            raise InputError(
                "detection_bands: a star's band is chosen with its time, which needs `allocation: "
                "max_yield` or `max_metric`, or a plan"
            )
        return partial(select_for_goal, inputs.stars, inputs.instrument, inputs.survey, planet)
    given = (inputs.stars, inputs.imager, inputs.survey, planet)
    if allocation == "max_metric":
        return partial(optimise_times, *given, None)
    _require_rates(inputs, "`allocation: max_yield`")
    return partial(optimise_times, *given, goal_of(inputs))


def _planned_mission(inputs: Inputs, planet: TypicalPlanet) -> Work:
    survey = inputs.scenario.survey
    if survey.allocation != "max_yield":
        key = "max_visits" if survey.max_visits > 1 else "spectrum_nm"
        raise InputError(f"{key}: revisits and spectra need `allocation: max_yield`, or a plan")
    _require_rates(inputs, "`allocation: max_yield`")
    return partial(select_visits, mission_of(inputs), planet, None)


def _given_plan(inputs: Inputs, planet: TypicalPlanet) -> Work:
    if inputs.scenario.spectra.spectrum_nm:
        _require_rates(inputs, "`spectrum_nm`")
    return partial(select_visits, mission_of(inputs), planet, inputs.plan)


def _finished(inputs: Inputs, planet: TypicalPlanet) -> Work:
    return partial(take_finished_survey, inputs.finished_survey, planet)


def _young_stars(inputs: Inputs, planet: TypicalPlanet) -> Work:
    survey = inputs.finished_survey
    return lambda: with_mass_limits(take_finished_survey(survey, planet), survey)


_SELECT = {
    study.PUBLISHED: _as_published,
    study.ONE_VISIT: _one_visit,
    study.MISSION: _planned_mission,
    study.GIVEN_PLAN: _given_plan,
    study.FINISHED: _finished,
    study.YOUNG_STARS: _young_stars,
}


def goal_of(inputs: Inputs) -> YieldGoal:
    """The planets that are counted."""
    rates = inputs.occurrence
    rates = as_published.weighted(rates) if inputs.study is study.PUBLISHED else rates
    return YieldGoal(inputs.planets, rates, inputs.yield_region)


def mission_of(inputs: Inputs) -> Mission:
    stars = inputs.stars
    spectra = inputs.spectra
    return Mission(stars, inputs.imager, inputs.survey, goal_of(inputs), spectra)


def _require_rates(inputs: Inputs, user: str) -> None:
    if not inputs.occurrence.by_type:
        raise InputError(
            f"occurrence: {user} counts planets, so it needs occurrence rates. Name a model such "
            "as sag13, or a file."
        )
