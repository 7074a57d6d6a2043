"""Everything that a scenario reads, ready for the stages."""

from typing import NamedTuple

from depthsearch.config.scenario import Scenario
from depthsearch.errors import InputError
from depthsearch.inputs.coronagraph import load_coronagraph
from depthsearch.inputs.limits import EVERY_STAR, load_limits
from depthsearch.inputs.stars import load_stars
from depthsearch.model.coronagraph import Coronagraph, Curve
from depthsearch.model.observatory import Observatory
from depthsearch.model.stars import Stars

_VISIBLE_NM = (380, 1000)


class Instrument(NamedTuple):
    observatory: Observatory
    reference: Coronagraph
    """The coronagraph whose contrast sets the goal."""
    notes: list[str]


def load_instrument(scenario: Scenario) -> Instrument:
    instrument, survey = scenario.instrument, scenario.survey
    if not _VISIBLE_NM[0] <= instrument.wavelength_nm <= _VISIBLE_NM[1]:
        raise InputError(
            f"wavelength_nm: stellar fluxes are modelled from {_VISIBLE_NM[0]} to "
            f"{_VISIBLE_NM[1]} nm, not at {instrument.wavelength_nm:g}"
        )
    coronagraph, notes = load_coronagraph(instrument, instrument.jitter_mas)
    reference = coronagraph
    if survey.allocation == "fixed" and survey.contrast_case == "constant_contrast_wa":
        reference, more = load_coronagraph(instrument, survey.reference_jitter_mas)
        notes += more
    aims_for_best = survey.allocation == "fixed" and survey.contrast_case == "best"
    share = coronagraph.at(coronagraph.best).core_throughput[0] / coronagraph.core_throughput.max()
    if aims_for_best and share < 0.45 and survey.method != "published":
        notes.append(
            f"The least contrast, which sets the goal, is at {coronagraph.best:g} λ/D, where the "
            f"throughput is {share:.0%} of its peak. iwa_lod and owa_lod can leave that row out."
        )
    return Instrument(Observatory(coronagraph, instrument, survey), reference, notes)


def load_timed_stars(scenario: Scenario) -> tuple[Stars, list[str]]:
    return load_stars(scenario.stars, scenario.instrument.wavelength_nm)


def load_finished_survey(scenario: Scenario) -> tuple[Stars, list[Curve], list[str]]:
    """The targets, and one curve for all of them or else one for each."""
    assert scenario.survey.limits is not None
    by_star, notes = load_limits(scenario.survey.limits, scenario.instrument)
    shared = EVERY_STAR in by_star
    stars, report = load_stars(scenario.stars, None, None if shared else list(by_star))
    if shared:
        return stars, [by_star[EVERY_STAR]], report + notes
    curves: dict[int, Curve] = {}
    for name, curve in by_star.items():
        if stars.has(name) and curves.setdefault(stars.find(name, "limits"), curve) is not curve:
            raise InputError(f"limits: '{name}' has a second curve, under another of its names")
    return stars, [curves[row] for row in range(len(stars))], report + notes
