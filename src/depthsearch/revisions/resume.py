"""Run the later stages on an earlier result, with some keys changed. Nothing may be left stale.

A changed key either takes effect for the same targets, or keeps its earlier value with a warning.
What it would change and cannot be worked out again becomes NaN, with a warning too.
"""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from depthsearch.config.results import Result
from depthsearch.errors import InputError, joined
from depthsearch.jobs.settings import Hashes, changed_keys, edited_keys
from depthsearch.method.inputs import Inputs
from depthsearch.method.results import DepthMap, Selection, Totals
from depthsearch.method.stages import DEPTH, DETECTIONS, SELECTION
from depthsearch.missions.results import MissionSelection, as_mission_totals, visits_of
from depthsearch.missions.study import MissionInputs, mission_of
from depthsearch.notes import Note, warning
from depthsearch.revisions import revising
from depthsearch.scenarios.cautions import no_effect
from depthsearch.scenarios.dependencies import SPREAD_KEYS, facts_in, keys_used, unused_keys
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.scenario import Scenario, spreads_in_use, study_of
from depthsearch.surveys.results import needs_limit_files
from depthsearch.surveys.study import full_limits_for

_FROM_A_MAP = frozenset(["occurrence", "detections"])
_FROM_TARGETS = _FROM_A_MAP | {"depth"}
_REGION_KEYS = ("regions", "yield_region")


class Resumption:
    """``scenario`` ends as the one that took effect, and ``warnings`` as all that did not."""

    def __init__(self, before: Scenario, wanted: Scenario, hashes: Hashes) -> None:
        self.before = before
        self._hashes = hashes
        self.scenario = wanted
        self.changed = changed_keys(before, wanted, hashes)
        self.warnings: list[Note] = []

    def depth(self, selection: Selection) -> Result:
        mapped = self._mapped_again(selection)
        self._drop_unused(Inputs(self.scenario))
        return mapped

    def detections(self, mapped: DepthMap, selection: Selection | None) -> Result:
        """``selection`` is the map's own, if its dataset still holds that."""
        self._note_edits(["occurrence"])
        earlier_keys = self._used_up_to("depth")
        is_outdated = any(key in earlier_keys for key in self.changed)
        if selection and (is_outdated or self._is_cut(selection)):
            mapped = self._mapped_again(selection)
        else:
            mapped = self._revised(mapped)

        inputs = Inputs(self.scenario)
        found = DETECTIONS.run(inputs, {DEPTH.name: mapped})
        self._drop_unused(inputs)
        if inputs.occurrence.by_type and spreads_in_use(self.scenario):
            self._warn(
                "spreads_left_out",
                "this count's distribution is Poisson only. The other spreads need the stars and "
                "their times, so use run_scenario.",
            )
        return found

    def _mapped_again(self, selection: Selection) -> DepthMap:
        self._note_edits(KEYS if needs_limit_files(selection) else ["evolution", "occurrence"])
        if taken_again := self._taken_again(selection):
            selection = self._recounted(taken_again)
        else:
            self._keep_only(self._keys_of(_FROM_TARGETS), "on targets that are selected already")
            selection = self._recounted(selection)
            selection = replace(selection, totals=self._totals(selection.totals, selection))
        # A dataset that records no configuration may come with another kind of study.
        inputs = MissionInputs(self.scenario) if visits_of(selection) else Inputs(self.scenario)
        full_limits_for(selection, inputs)  # which refuses a scenario without the survey's files
        mapped = DEPTH.run(inputs, {SELECTION.name: selection})
        assert isinstance(mapped, DepthMap)
        return mapped

    def _taken_again(self, selection: Selection) -> Selection | None:
        """A finished survey chooses nothing, so any key can change while its stars do not."""
        inputs = Inputs(self.scenario)
        if inputs.study.is_timed or inputs.study is not study_of(self.before):
            return None
        used = keys_used("selection", facts_in(self.scenario.__getitem__))
        if not used.intersection(self.changed) - self._keys_of(_FROM_TARGETS):
            return None
        full_limits_for(
            selection, inputs
        )  # which refuses other stars, if the depth needs the files
        again = SELECTION.run(inputs, {})
        assert isinstance(again, Selection)
        if list(again.star) != list(selection.star):
            return None
        return replace(again, selected=selection.selected)

    def _revised(self, mapped: DepthMap) -> DepthMap:
        """All that can be done with a map alone."""
        able = self._keys_of(_FROM_A_MAP).union(_REGION_KEYS)
        self._keep_only(able, "on a depth that is mapped already")
        if (cut := revising.recounted_map(mapped)) is not mapped:
            self._warn_of_nan("the map was cut to some types", mapped.totals, cut.totals)
        mapped = replace(cut, totals=self._totals(cut.totals, None))
        # A dataset of detections has a depth too, but no longer that within its regions.
        held = {"regions": mapped.region_depth, "yield_region": mapped.yield_depth}
        lacking = [key for key in held if self.scenario[key] and held[key] is None]
        keys = [key for key in held if key in self.changed or key in lacking]
        return self._in_new_regions(mapped, keys) if keys else mapped

    def _in_new_regions(self, mapped: DepthMap, keys: list[str]) -> DepthMap:
        before = Inputs(self.before)
        now = Inputs(self.scenario)
        known = revising.depths_in_regions(mapped, before.regions, before.yield_region)
        wanted = [*now.regions, *filter(None, [now.yield_region])]
        depths = {region: revising.depth_in(region, known, mapped, now.grid) for region in wanted}
        if lost := [region.name for region, depth in depths.items() if np.isnan(depth).all()]:
            self._warn(
                "region_not_mapped",
                f"{joined(keys)}: the counts in {joined(lost)} are NaN, because this dataset holds "
                f"no depth there. Take one from compute_depth, with {joined(keys)} set.",
            )
        names = [region.name for region in now.regions]
        return replace(
            mapped,
            region=np.array(names, dtype=object) if names else None,
            region_depth=np.array([depths[region] for region in now.regions]) if names else None,
            yield_depth=depths[now.yield_region] if now.yield_region else None,
        )

    def _is_cut(self, selection: Selection) -> bool:
        was = selection.totals
        now = revising.recounted(selection, Inputs(self.before).survey).totals
        has_same_time = np.isclose(now.days_used, was.days_used, equal_nan=True)
        return now.total_targets != was.total_targets or not has_same_time

    def _recounted(self, selection: Selection) -> Selection:
        cut = revising.recounted(selection, Inputs(self.scenario).survey)
        self._warn_of_nan("the selection was changed", selection.totals, cut.totals)
        return cut

    def _totals(self, totals: Totals, selection: Selection | None) -> Totals:
        """The selection's totals, which depend on the planets if it counted any."""
        if "host_mass_sun" in self.changed:  # only the rates can tell whether it has an effect
            inputs = Inputs(self.scenario)
            DETECTIONS.prepare(inputs)
            self._drop_unused(inputs)
        keys = [key for key in self.changed if key in self._used_up_to("selection")]
        if "regions" in keys and self._has_same_yield_region():
            keys.remove("regions")
        if not keys:
            return totals
        revised: Totals = revising.unscored(totals)
        if isinstance(selection, MissionSelection) and selection.yields and self._can_score():
            with suppress(InputError):  # the stars' or the instrument's files are gone
                revised = revising.rescored(selection, mission_of(Inputs(self.scenario)))
        why = f"the targets and their times were chosen before {joined(keys)} changed"
        self._warn_of_nan(why, totals, revised)
        return revised

    def _has_same_yield_region(self) -> bool:
        return Inputs(self.before).yield_region == Inputs(self.scenario).yield_region

    def _can_score(self) -> bool:
        """Whether there are planets to count, and the files are those that timed the visits."""
        others = self._used_up_to("selection").difference(self.changed)
        is_edited = edited_keys(self.scenario, others, self._hashes)
        return not is_edited and bool(Inputs(self.scenario).occurrence.by_type)

    def _used_up_to(self, stage: str) -> frozenset[str]:
        return keys_used(stage, facts_in(self.before.__getitem__))

    def _keys_of(self, uses: frozenset[str]) -> set[str]:
        """The keys that this kind of study can put to some uses, but those that choose stars."""
        study = study_of(self.before)
        keys = {
            name
            for name, key in KEYS.items()
            if any(use.stage in uses and study in use.studies for use in key.uses)
        }
        keys.discard("spectral_types")
        if _cuts_of(self.before) != _cuts_of(self.scenario):
            keys.discard("subsample")
        return keys

    def _note_edits(self, keys: Iterable[str]) -> None:
        unchanged = set(keys).difference(self.changed)
        self.changed += edited_keys(self.scenario, unchanged, self._hashes)

    def _keep_only(self, able: set[str], where: str) -> None:
        """Give every other changed key its earlier value."""
        reasons = dict.fromkeys(KEYS, f"{where}; use run_scenario")
        reasons |= dict.fromkeys(SPREAD_KEYS, "on a count that is Poisson only; use run_scenario")
        unused = unused_keys(facts_in(self.scenario.__getitem__))
        reasons |= {key: why for key, why in unused.items() if key not in self._used_up_to("depth")}
        self._undo({key: reasons[key] for key in self.changed if key not in able})

    def _drop_unused(self, inputs: Inputs) -> None:
        unused = inputs.unused_keys()
        self._undo({key: unused[key] for key in self.changed if key in unused})

    def _undo(self, reasons: dict[str, str]) -> None:
        self.scenario = self.scenario.replace(**{key: self.before[key] for key in reasons})
        self.changed = [key for key in self.changed if key not in reasons]
        self.warnings += no_effect(reasons)

    def _warn_of_nan(self, why: str, before: Totals, after: Totals) -> None:
        was, now = vars(as_mission_totals(before)), vars(as_mission_totals(after))
        lost = [name for name in was if _is_nan(now[name]) and not _is_nan(was[name])]
        if "total_spectra" in lost:
            lost.append("the count's distribution")
        if lost:
            verb = "is" if len(lost) == 1 else "are"
            self._warn("totals_unknown", f"{why}, so {joined(lost)} {verb} NaN.")

    def _warn(self, code: str, text: str) -> None:
        self.warnings.append(warning(code, text))


def _cuts_of(scenario: Scenario) -> dict[str, object]:
    """What a subsample says of the stars, without its label and its count."""
    subsample = scenario.stars.subsample
    if subsample is None:
        return {}
    return subsample.model_dump(exclude={"label", "detected"}, exclude_defaults=True)


def _is_nan(value: object) -> bool:
    return isinstance(value, float) and math.isnan(value)
