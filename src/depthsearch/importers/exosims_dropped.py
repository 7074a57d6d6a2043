"""Warn of every name in an EXOSIMS script that was not translated, unless it is harmless."""

import math
from typing import Any

from depthsearch.importers.exosims_script import ExosimsScript, ObservingMode, ScriptSection
from depthsearch.importers.translation import Translation

_HARMLESS = {
    # Files, logging and the run's own bookkeeping.
    *("cachedir", "verbose", "logfile", "loglevel", "scriptfile", "checkInputs", "nopar", "seed"),
    *("explainFiltering", "keepStarCatalog", "record_counts_path", "nStars", "Version", "Revision"),
    *("make_debug_bird_plots", "debug_plot_path"),
    # The numerical precision of EXOSIMS' own calculations.
    *("Nplanets", "order_of_quadrature", "ntFlux", "ko_dtStep", "bandpass_step"),
    *("forceStaticEphem", "spkpath", "staticStars", "skipSaturationCalcs"),
    # The detector's geometry, which enters the count rates only through pixelScale and FoV.
    *("pixelNumber", "pixelSize", "focal", "fnumber"),
    # A starshade's spacecraft. A script that uses a starshade is refused.
    *("thrust", "slewIsp", "skIsp", "slewEff", "skEff", "scMass", "dryMass", "coMass", "slewMass"),
    *("skMass", "twotanks", "occulterSep", "defburnPortion", "constTOF", "maxdVpct", "occ_dtmin"),
    *("occ_dtmax", "allowRefueling", "external_fuel_mass"),
    # Values that are translated wherever EXOSIMS uses them. It ignores a spectrum's BW, say.
    *("BW", "core_platescale", "core_platescale_units", "ppFact_char"),
    *("csv_angsep_colname", "csv_names"),
}
"""The names whose values, if they were not translated, cannot change a time or a yield."""
_NEUTRAL_VALUES: dict[str, Any] = {
    **{name: [0, 180] for name in ("koAngles_Earth", "koAngles_Moon", "koAngles_Small")},
    **{"texp_flag": False, "use_core_thruput_for_ez": False, "bandpass_model": "box"},
    **{"charMargin": 0, "varEZ": 0, "radDos": 0, "ref_Time": 0, "OBduration": math.inf},
    **{"occulter": False, "detectionMode": False, "detection": False},
}
"""For each name that is harmless at one value, because it then turns its effect off: that value."""
_PRESENT_NAMES = {
    "throughput": "core_thruput",
    "core_throughput": "core_thruput",
    "contrast": "core_contrast",
    "attenuation": "optics",
    "detection": "detectionMode",
}
"""For names that are outdated or misspelt, the name that EXOSIMS 3.6.6 reads instead."""


def report_dropped(
    script: ExosimsScript, modes: list[ObservingMode], translation: Translation
) -> None:
    """Warn of all that was never looked up in a script, and list what is harmless.

    ``modes`` are the observing modes that were translated, starting with the imager. A mode, an
    instrument or a system that is not used at all is named as a whole.
    """
    imager = modes[0]
    used = [script.top_level, imager.system]
    used += (section for mode in modes for section in (mode.settings, mode.instrument))
    every_section = [script.top_level, *script.hardware, *(mode.settings for mode in script.modes)]
    if imager.settings.values.get("detection"):  # it marks the mode that was chosen anyway
        imager.settings.find_here("detection")
    for name in ("Rs", "lenslSamp"):  # EXOSIMS ignores these in a camera
        imager.instrument.find(name)

    dropped = script.untranslated_modules()
    for section in every_section:
        if not any(section is used_section for used_section in used):
            dropped.append(f"all of {section.title}")
            continue
        for name in section.unused_names():
            if _is_harmless(name, section.values[name]):
                translation.harmless.append(section.describe(name))
            elif name in _PRESENT_NAMES and not section.has(_PRESENT_NAMES[name]):
                _warn_of_outdated_name(section, name, translation)
            else:
                dropped.append(section.describe(name))
    translation.warn_of_dropped(dropped)


def _is_harmless(name: str, value: Any) -> bool:
    """Whether leaving out a name with this value cannot change a time or a yield."""
    return value is None or name in _HARMLESS or _NEUTRAL_VALUES.get(name) == value


def _warn_of_outdated_name(section: ScriptSection, name: str, translation: Translation) -> None:
    """Warn that a value has a name which EXOSIMS does not read, and say how to rename it."""
    present_name = _PRESENT_NAMES[name]
    translation.warn(
        "exosims_outdated_name",
        f"{section.describe(name)} ({section.values[name]!r:.40}) is left out, as it is by EXOSIMS "
        f"3.6.6, and the default {present_name} is used. If you meant it, rename it to "
        f"{present_name} and import the script again.",
    )
