"""Translate the lists and the filters with which an EXOSIMS script chooses its stars."""

from typing import Any

from depthsearch.errors import InputError, abridge
from depthsearch.importers.exosims_script import ScriptSection, ScriptValue
from depthsearch.importers.translation import Translation
from depthsearch.method.inputs import Inputs
from depthsearch.scenarios.scenario import Scenario

_FILTERS_ALREADY_MET = ("fgk_filter", "outside_IWA_filter", "completeness_filter")
"""Filters that need no key. We keep F, G and K stars by default, and plan no useless visit."""


def translate_stars(top_level: ScriptSection, translation: Translation) -> None:
    """Set the stars to include or to exclude, and the cuts on the catalogue.

    Stars that are included by name skip our cuts. The script's filters are then not looked up, and
    so are named among what is dropped.
    """
    if included := _names_in_exocat(top_level.find("cherryPickStars"), translation):
        translation.set("include", included, "cherryPickStars")
    else:
        translation.set("exclude_binaries", *top_level.find("filterBinaries"))
        _translate_filters(top_level.find("optional_filters"), translation)
    if excluded := _names_in_exocat(top_level.find("popStars"), translation):
        translation.set("exclude", excluded, "popStars")


def _translate_filters(filters: ScriptValue, translation: Translation) -> None:
    """Set a key for each enabled filter of `optional_filters`, or warn that it has none."""
    untranslated = []
    v_limits = []
    for name, settings in _mapping(filters).items():
        source = f"{name} of {filters.source}"
        settings = _mapping(ScriptValue(settings, source))
        is_enabled = bool(settings.get("enabled"))
        parameters = _mapping(ScriptValue(settings.get("params"), f"params of {source}"))
        if name == "binary_filter":  # it overrides filterBinaries, even if it is not enabled
            translation.set("exclude_binaries", is_enabled, source)
        elif not is_enabled or name in _FILTERS_ALREADY_MET:
            continue
        elif name == "distance_filter":
            distance = ScriptValue(parameters.get("max_distance"), f"max_distance of {name}")
            translation.set("max_distance_pc", distance.positive(), source)
        elif name == "vis_mag_filter":
            limit = ScriptValue(parameters.get("Vmagcrit"), f"Vmagcrit of {name}")
            v_limits.append((limit.number(), source))
        elif name == "vmag_filter":
            v_range = ScriptValue(parameters.get("vmag_range"), f"vmag_range of {name}")
            brightest, faintest = v_range.interval()
            v_limits.append((faintest, source))
            _warn_of_bright_stars(brightest, translation)
        else:
            untranslated.append(source)
    if v_limits:
        translation.set("max_v_mag", *min(v_limits))
    translation.warn_of_dropped(untranslated)


def _mapping(setting: ScriptValue) -> dict[str, Any]:
    """Return a script's value that must be a mapping; an empty one if it is missing."""
    if not isinstance(setting.value, dict | None):
        raise InputError(f"{setting.source}: expected a mapping of names")
    return setting.value or {}


def _warn_of_bright_stars(brightest_v_mag: float, translation: Translation) -> None:
    """Name the stars that a script cuts for being too bright, since no key makes that cut."""
    stars = Inputs(Scenario(exclude_binaries=False)).stars
    if (too_bright := stars.name[stars.v_mag <= brightest_v_mag]).size:
        translation.warn(
            "exosims_bright_stars_kept",
            f"vmag_filter also removes the stars brighter than V = {brightest_v_mag:g}, which we "
            f"keep. To remove them, list them under `exclude`: {abridge(too_bright, 20)}.",
        )


def _names_in_exocat(listed: ScriptValue, translation: Translation) -> list[str]:
    """Return the names in a script's list that match one star of ExoCat, and warn of the others.

    EXOSIMS skips a name that its catalogue lacks, whereas we would refuse it.
    """
    if not listed.value:
        return []
    if not (isinstance(listed.value, list) and all(isinstance(name, str) for name in listed.value)):
        raise InputError(f"{listed.source}: expected a list of names")
    catalogue = Inputs(Scenario()).filtered.catalogue
    names = list(dict.fromkeys(name.strip() for name in listed.value))
    if unknown := [name for name in names if len(catalogue.rows_of(name)) != 1]:
        translation.warn(
            "exosims_stars_unknown",
            f"these names in {listed.source} do not match exactly one star in ExoCat, and are left "
            f"out: {abridge(unknown, 20)}.",
        )
    return [name for name in names if name not in unknown]
