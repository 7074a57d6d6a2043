"""Translate an EXOSIMS script into a configuration. docs/importing.md has the table of keys."""

from pathlib import Path

from depthsearch.errors import InputError, counted
from depthsearch.importers.exosims_dropped import report_dropped
from depthsearch.importers.exosims_optics import OpticsTranslator
from depthsearch.importers.exosims_script import (
    CurveFiles,
    ExosimsScript,
    ObservingMode,
    ScriptSection,
)
from depthsearch.importers.exosims_stars import translate_stars
from depthsearch.importers.translation import Translation, printable
from depthsearch.notes import warning
from depthsearch.numerics.units import DAYS_PER_YEAR, MJD_ZERO

_MAX_VISITS = 30
"""The most visits to one star that we plan."""
_UNLIMITED_DAYS = 1e6
"""An intCutoff over this many days is taken to mean that there is no limit."""
_UNREACHABLE_SNR = 1e4
"""A script that asks for a greater SNR than this does so to turn its spectra off."""


def translate_exosims(text: str, source: Path, target: Path) -> Translation:
    """Translate the ``text`` of the script at ``source`` into a configuration to be written at
    ``target``.
    """
    script = ExosimsScript(text)
    for system in (mode.system for mode in script.modes):
        if system.find_here("occulter").value:
            raise InputError(f"{system.title} is a starshade, and we model only coronagraphs")
    imager = script.imager()
    translation = Translation(f"Translated from the EXOSIMS script {source.name}.", target)
    spectrograph = _choose_spectrograph(script, imager, translation)
    files = CurveFiles(source.parent)
    OpticsTranslator(script, files, translation).translate(imager, spectrograph)
    _translate_time(script.top_level, imager, translation)
    _translate_calendar(script.top_level, imager, translation)
    _translate_dust(script.top_level, translation)
    translate_stars(script.top_level, translation)
    report_dropped(script, [imager, *([spectrograph] if spectrograph else [])], translation)

    if missing := list(dict.fromkeys(files.missing)):
        translation.warnings.insert(
            0, warning("exosims_files_missing", printable(_describe_missing_files(missing)))
        )
    translation.warn(
        "exosims_yields_differ",
        "yields do not carry over from EXOSIMS, though exposure times do. Its planets, dust and "
        "scheduler are not translated, and our plans can find nearly twice as many.",
    )
    translation.assumed.append(
        "The stars, planets and grid are our defaults: the F, G and K stars of ExoCat, with the "
        "rates of Mulders et al. 2015 and an albedo of 0.13."
    )
    translation.assumed.append(
        "A planet's own shot noise counts. EXOSIMS leaves it out of detections."
    )
    return translation


def _choose_spectrograph(
    script: ExosimsScript, imager: ObservingMode, translation: Translation
) -> ObservingMode | None:
    """Return the first mode that takes spectra, or None if there is none or they are turned off.

    EXOSIMS skips spectra whose SNR is 0 or null, and can never finish those whose SNR is huge.
    """
    modes = (mode for mode in script.modes if mode is not imager and mode.is_spectrograph)
    if not (spectrograph := next(modes, None)):
        return None
    snr = spectrograph.settings.find("SNR")
    if snr.value is not None and 0 < snr.number() <= _UNREACHABLE_SNR:
        return spectrograph
    translation.warn(
        "exosims_spectra_off",
        f"{snr.source} is {'null' if snr.value is None else format(snr.number(), 'g')}, which "
        "turns spectra off. The study takes none, and counts detections.",
    )
    return None


def _describe_missing_files(paths: list[str]) -> str:
    """Return the text of the warning that these files, which the script names, cannot be found."""
    return (
        f"the script names {counted(len(paths), 'file')} that cannot be found: {', '.join(paths)}. "
        "Put each beside the script and import it again, or set the keys whose comments say so."
    )


def _translate_time(
    top_level: ScriptSection, imager: ObservingMode, translation: Translation
) -> None:
    """Set the mission's length and observing time, the limits, the overheads and the visits."""
    life, portion, longest = map(top_level.find, ("missionLife", "missionPortion", "intCutoff"))
    days = life.positive() * portion.positive() * DAYS_PER_YEAR
    translation.set("mission_years", life.positive(), life.source)
    translation.set("total_days", days, f"{life.source} × {portion.source}")
    longest_days, source = longest.limit(), longest.source
    if longest_days > _UNLIMITED_DAYS:
        longest_days, source = days, f"all of total_days, since {source} sets no limit"
    translation.set("max_days_per_target", longest_days, source)
    if translation.value("spectrum_nm"):
        translation.set("spectrum_max_days", longest_days, source)

    overhead, settling = imager.system.find("ohTime"), top_level.find("settlingTime")
    source = f"{overhead.source} + {settling.source}"
    translation.set("overhead_days", overhead.number() + settling.number(), source)
    factor = imager.settings.find("timeMultiplier")
    translation.set("overhead_factor", factor.positive(), factor.source)

    visits = top_level.find("nVisitsMax")
    translation.set("allocation", "max_yield", "revisits and spectra need it")
    translation.set("max_visits", min(visits.limit(), _MAX_VISITS), visits.source)
    if visits.limit() > _MAX_VISITS:
        translation.warn(
            "exosims_visits_lowered",
            f"nVisitsMax is lowered to {_MAX_VISITS}, the most that we plan.",
        )


def _translate_calendar(
    top_level: ScriptSection, imager: ObservingMode, translation: Translation
) -> None:
    """Set the start date and the allowed angles from the Sun, and turn on scheduling."""
    start = top_level.find("missionStart")
    # Accept only the years from about 1900 to 2200.
    if not 15_020 <= start.number() <= 124_000:
        raise InputError(f"{start.source}: expected a modified Julian date; got {start.value}")
    translation.set("start_date", str(MJD_ZERO + int(start.number())), start.source)
    # The telescope must avoid the Sun, and keep its solar panels lit.
    rules = (imager.system.find("koAngles_Sun"), top_level.find("koAngles_SolarPanel"))
    least, greatest = zip(*(rule.interval() for rule in rules), strict=True)
    source = f"the angles that both {rules[0].source} and {rules[1].source} allow"
    if max(least) >= min(greatest):
        raise InputError(f"{source}: there are none")
    translation.set("sun_angle_deg", [max(*least, 0), min(*greatest, 180)], source)
    translation.set("schedule", True, "EXOSIMS simulates its missions on a calendar")


def _translate_dust(top_level: ScriptSection, translation: Translation) -> None:
    """Set the surface brightness of zodiacal and exozodiacal light, and any level of dust."""
    for name, key in (("magZ", "zodi_mag_arcsec2"), ("magEZ", "exozodi_mag_arcsec2")):
        brightness = top_level.find(name)
        translation.set(key, brightness.number(), brightness.source)
    if (level := top_level.find("fixed_nEZ_val")).value is not None:
        translation.set("exozodis", level.number(), level.source)
    else:
        translation.assumed.append("Each star has one exozodi.")
