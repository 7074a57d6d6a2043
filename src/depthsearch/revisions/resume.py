"""Run the later stages on an earlier result, with some keys changed, and leave nothing stale.

A changed key either takes effect for the same targets, or keeps its earlier value with a warning.
A stored result that the change makes wrong, and that cannot be computed again, becomes NaN with a
warning.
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

_STAGES_AFTER_MAP = frozenset(["occurrence", "detections"])
"""The stages that can be run again from a depth map alone."""
_STAGES_AFTER_SELECTION = _STAGES_AFTER_MAP | {"depth"}
"""The stages that can be run again from a selection of targets."""
_REGION_KEYS = ("regions", "yield_region")
"""Keys of the depth stage that a finished map can sometimes still honour."""


class Resumption:
    """One run of a later stage for the scenario ``wanted``, on a result of the scenario ``before``.

    ``hashes`` are those of the input files behind the earlier result. Call `depth` or `detections`
    once. Afterwards `scenario` is the one that took effect, and `warnings` says what did not.
    """

    def __init__(self, before: Scenario, wanted: Scenario, hashes: Hashes) -> None:
        """Find the keys whose values or files differ between ``before`` and ``wanted``."""
        self.before = before
        """The scenario that gave the earlier result."""
        self._hashes = hashes
        self.scenario = wanted
        """The wanted scenario, in which changes that cannot take effect are undone as they show."""
        self.changed = changed_keys(before, wanted, hashes)
        """The keys whose values, or whose files, differ from the earlier result's."""
        self.warnings: list[Note] = []
        """Warnings of changes that had no effect, and of results that became NaN."""

    def depth(self, selection: Selection) -> Result:
        """Map the depth of search of an earlier selection, which the user may have edited."""
        mapped = self._map_again(selection)
        self._undo_unused(Inputs(self.scenario))
        return mapped

    def detections(self, mapped: DepthMap, selection: Selection | None) -> Result:
        """Convolve an earlier depth map with the occurrence rates.

        ``selection`` holds the map's targets, if its dataset still has them. The depth is then
        mapped again whenever the changed keys, or edits to the targets, call for it.
        """
        self._add_edited_files(["occurrence"])
        earlier_keys = self._keys_used_up_to("depth")
        is_outdated = any(key in earlier_keys for key in self.changed)
        if selection and (is_outdated or self._was_edited(selection)):
            mapped = self._map_again(selection)
        else:
            mapped = self._revise_map(mapped)

        inputs = Inputs(self.scenario)
        detections = DETECTIONS.run(inputs, {DEPTH.name: mapped})
        self._undo_unused(inputs)
        if inputs.occurrence.by_type and spreads_in_use(self.scenario):
            self._warn(
                "spreads_left_out",
                "this count's distribution is Poisson only. The other spreads need the stars and "
                "their times, so use run_scenario.",
            )
        return detections

    def _map_again(self, selection: Selection) -> DepthMap:
        """Run the depth stage on the same targets, after bringing their totals up to date."""
        self._add_edited_files(
            KEYS if needs_limit_files(selection) else ["evolution", "occurrence"]
        )
        if reread := self._reread_survey(selection):
            selection = self._recounted(reread)
        else:
            self._undo_all_but(
                self._keys_used_in(_STAGES_AFTER_SELECTION), "on targets that are selected already"
            )
            selection = self._recounted(selection)
            selection = replace(selection, totals=self._revised_totals(selection.totals, selection))
        # A dataset that records no configuration may come with another kind of study.
        inputs = MissionInputs(self.scenario) if visits_of(selection) else Inputs(self.scenario)
        full_limits_for(selection, inputs)  # raises an error if the survey's files are missing
        mapped = DEPTH.run(inputs, {SELECTION.name: selection})
        assert isinstance(mapped, DepthMap)
        return mapped

    def _reread_survey(self, selection: Selection) -> Selection | None:
        """Read a finished survey's limits again, if a changed key affects them.

        Such a survey chooses no targets, so any key may change as long as the stars stay the same.
        The result is None for other studies, if no such key changed, or if the stars now differ.
        """
        inputs = Inputs(self.scenario)
        if inputs.study.is_planned or inputs.study is not study_of(self.before):
            return None
        used = keys_used("selection", facts_in(self.scenario.__getitem__))
        if not used.intersection(self.changed) - self._keys_used_in(_STAGES_AFTER_SELECTION):
            return None
        full_limits_for(selection, inputs)  # raises an error if needed files are of other stars
        reread = SELECTION.run(inputs, {})
        assert isinstance(reread, Selection)
        if list(reread.star) != list(selection.star):
            return None
        return replace(reread, selected=selection.selected)

    def _revise_map(self, mapped: DepthMap) -> DepthMap:
        """Bring a depth map up to date as far as is possible without its targets."""
        usable_keys = self._keys_used_in(_STAGES_AFTER_MAP).union(_REGION_KEYS)
        self._undo_all_but(usable_keys, "on a depth that is mapped already")
        if (recounted := revising.recounted_map(mapped)) is not mapped:
            self._warn_of_nan("the map was cut to some types", mapped.totals, recounted.totals)
        mapped = replace(recounted, totals=self._revised_totals(recounted.totals, None))
        # A dataset of detections has a depth too, but no longer the depth within each region.
        stored_depths = {"regions": mapped.region_depth, "yield_region": mapped.yield_depth}
        lacking = [
            key for key in stored_depths if self.scenario[key] and stored_depths[key] is None
        ]
        keys = [key for key in stored_depths if key in self.changed or key in lacking]
        return self._in_new_regions(mapped, keys) if keys else mapped

    def _in_new_regions(self, mapped: DepthMap, keys: list[str]) -> DepthMap:
        """Return the map with depths for the wanted regions, which are NaN if they cannot be found.

        ``keys`` are the region keys that changed, or for which the dataset holds no depth.
        """
        before = Inputs(self.before)
        now = Inputs(self.scenario)
        stored_depths = revising.depths_in_regions(mapped, before.regions, before.yield_region)
        wanted = [*now.regions, *filter(None, [now.yield_region])]
        depths = {
            region: revising.depth_in(region, stored_depths, mapped, now.grid) for region in wanted
        }
        if unmapped := [region.name for region, depth in depths.items() if np.isnan(depth).all()]:
            self._warn(
                "region_not_mapped",
                f"{joined(keys)}: the counts in {joined(unmapped)} are NaN, because this dataset "
                f"holds no depth there. Take one from compute_depth, with {joined(keys)} set.",
            )
        names = [region.name for region in now.regions]
        return replace(
            mapped,
            region=np.array(names, dtype=object) if names else None,
            region_depth=np.array([depths[region] for region in now.regions]) if names else None,
            yield_depth=depths[now.yield_region] if now.yield_region else None,
        )

    def _was_edited(self, selection: Selection) -> bool:
        """Return whether a selection's targets or times no longer match its stored totals."""
        stored = selection.totals
        actual = revising.recounted(selection, Inputs(self.before).survey).totals
        has_same_time = np.isclose(actual.days_used, stored.days_used, equal_nan=True)
        return actual.total_targets != stored.total_targets or not has_same_time

    def _recounted(self, selection: Selection) -> Selection:
        """Return a selection with totals for its present targets, and warn of any that are lost."""
        recounted = revising.recounted(selection, Inputs(self.scenario).survey)
        self._warn_of_nan("the selection was changed", selection.totals, recounted.totals)
        return recounted

    def _revised_totals(self, totals: Totals, selection: Selection | None) -> Totals:
        """Return a selection's ``totals`` after the keys that describe the planets have changed.

        A mission's visits are scored again if ``selection`` and the input files allow that.
        Otherwise the totals that depend on the planets become NaN, with a warning.
        """
        if "host_mass_sun" in self.changed:  # only the rates can tell if this key has an effect
            inputs = Inputs(self.scenario)
            DETECTIONS.prepare(inputs)
            self._undo_unused(inputs)
        keys = [key for key in self.changed if key in self._keys_used_up_to("selection")]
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
        """Return whether the planets that the yield counts are the same in both scenarios."""
        return Inputs(self.before).yield_region == Inputs(self.scenario).yield_region

    def _can_score(self) -> bool:
        """Return whether occurrence rates exist, and the files that timed the visits are intact."""
        unchanged_keys = self._keys_used_up_to("selection").difference(self.changed)
        is_edited = edited_keys(self.scenario, unchanged_keys, self._hashes)
        return not is_edited and bool(Inputs(self.scenario).occurrence.by_type)

    def _keys_used_up_to(self, stage: str) -> frozenset[str]:
        """Return the keys that the earlier scenario uses in ``stage`` or any stage before it."""
        return keys_used(stage, facts_in(self.before.__getitem__))

    def _keys_used_in(self, stages: frozenset[str]) -> set[str]:
        """Return the keys that this study uses in ``stages``, except those that choose stars."""
        study = study_of(self.before)
        keys = {
            name
            for name, key in KEYS.items()
            if any(use.stage in stages and study in use.studies for use in key.uses)
        }
        keys.discard("spectral_types")
        if _subsample_cuts(self.before) != _subsample_cuts(self.scenario):
            keys.discard("subsample")
        return keys

    def _add_edited_files(self, keys: Iterable[str]) -> None:
        """Count as changed any of ``keys`` whose files were edited since the earlier result."""
        unchanged = set(keys).difference(self.changed)
        self.changed += edited_keys(self.scenario, unchanged, self._hashes)

    def _undo_all_but(self, usable_keys: set[str], where: str) -> None:
        """Undo every change but those to ``usable_keys``. ``where`` ends "has no effect ..."."""
        reasons = dict.fromkeys(KEYS, f"{where}; use run_scenario")
        reasons |= dict.fromkeys(SPREAD_KEYS, "on a count that is Poisson only; use run_scenario")
        unused = unused_keys(facts_in(self.scenario.__getitem__))
        reasons |= {
            key: why for key, why in unused.items() if key not in self._keys_used_up_to("depth")
        }
        self._undo({key: reasons[key] for key in self.changed if key not in usable_keys})

    def _undo_unused(self, inputs: Inputs) -> None:
        """Undo the changes to keys that ``inputs`` turned out not to use."""
        unused = inputs.unused_keys()
        self._undo({key: unused[key] for key in self.changed if key in unused})

    def _undo(self, reasons: dict[str, str]) -> None:
        """Give keys their earlier values, and warn that each had no effect.

        ``reasons`` maps each key to the words that follow "has no effect".
        """
        self.scenario = self.scenario.replace(**{key: self.before[key] for key in reasons})
        self.changed = [key for key in self.changed if key not in reasons]
        self.warnings += no_effect(reasons)

    def _warn_of_nan(self, why: str, before: Totals, after: Totals) -> None:
        """Warn of the totals that were numbers ``before`` and are NaN ``after``, saying ``why``."""
        old, new = vars(as_mission_totals(before)), vars(as_mission_totals(after))
        lost = [name for name in old if _is_nan(new[name]) and not _is_nan(old[name])]
        if "total_spectra" in lost:
            lost.append("the count's distribution")
        if lost:
            verb = "is" if len(lost) == 1 else "are"
            self._warn("totals_unknown", f"{why}, so {joined(lost)} {verb} NaN.")

    def _warn(self, code: str, text: str) -> None:
        """Add a warning for the user."""
        self.warnings.append(warning(code, text))


def _subsample_cuts(scenario: Scenario) -> dict[str, object]:
    """Return the settings by which `subsample` chooses stars, without its label and its count."""
    subsample = scenario.stars.subsample
    if subsample is None:
        return {}
    return subsample.model_dump(exclude={"label", "detected"}, exclude_defaults=True)


def _is_nan(value: object) -> bool:
    """Return whether a total is NaN. A total may also be None, or a group of arrays."""
    return isinstance(value, float) and math.isnan(value)
