"""An EXOSIMS script as a configuration. docs/importing.md has the table of keys."""

from datetime import date, timedelta
from pathlib import Path

from depthsearch.errors import InputError, abridge, counted
from depthsearch.importers.exosims_files import CurveFiles
from depthsearch.importers.exosims_optics import Optics
from depthsearch.importers.exosims_script import Found, Mode, Part, Script
from depthsearch.importers.translation import Translation
from depthsearch.method.inputs import Inputs
from depthsearch.numerics.units import DAYS_PER_YEAR
from depthsearch.scenarios.scenario import Scenario

_MJD_ZERO = date(1858, 11, 17)
_MOST_VISITS = 30


def translate_exosims(text: str, source: Path, target: Path) -> Translation:
    script = Script(text)
    for system in (mode.system for mode in script.modes):
        if system.own("occulter").value:
            raise InputError(f"{system.title} is a starshade, and we model only coronagraphs")
    imager = script.imager()
    others = [mode for mode in script.modes if mode is not imager]
    spectrograph = next((mode for mode in others if mode.is_spectrograph), None)

    out = Translation(f"Translated from the EXOSIMS script {source.name}.", target)
    files = CurveFiles(source.parent)
    Optics(script, files, out).translate(imager, spectrograph)
    _translate_time(script.top, imager, out)
    _translate_calendar(script.top, imager, out)
    _translate_sky(script.top, out)

    if missing := list(dict.fromkeys(files.missing)):
        out.warnings.insert(0, _about_missing(missing))
    out.warnings.append(
        "yields do not carry over from EXOSIMS, though exposure times do. Its planets, dust and "
        "scheduler are not translated, and our plans can find nearly twice as many."
    )
    out.assumed.append(
        "The stars, planets and grid are our defaults: the F, G and K stars of ExoCat, with the "
        "rates of Mulders et al. 2015 and an albedo of 0.13. Each star has one exozodi."
    )
    out.assumed.append("A planet's own shot noise counts. EXOSIMS leaves it out of detections.")
    used = [*imager, *(spectrograph or ())]
    out.dropped += script.other_modules()
    out.dropped += (mode.settings.title for mode in others if mode is not spectrograph)
    out.dropped += dict.fromkeys(name for part in (script.top, *used) for name in part.left_over())
    return out


def _about_missing(paths: list[str]) -> str:
    return (
        f"the script names {counted(len(paths), 'file')} that cannot be found: {', '.join(paths)}. "
        "Put each beside the script and import it again, or set the keys whose comments say so."
    )


def _translate_time(top: Part, imager: Mode, out: Translation) -> None:
    life, portion, longest = map(top.find, ("missionLife", "missionPortion", "intCutoff"))
    days = life.positive() * portion.positive() * DAYS_PER_YEAR
    out.set("mission_years", life.positive(), life.source)
    out.set("total_days", days, f"{life.source} × {portion.source}")
    out.set("max_days_per_target", longest.positive(), longest.source)
    if out.value("spectrum_nm"):
        out.set("spectrum_max_days", longest.positive(), longest.source)

    overhead, settling = imager.system.find("ohTime"), top.find("settlingTime")
    source = f"{overhead.source} + {settling.source}"
    out.set("overhead_days", overhead.number() + settling.number(), source)
    factor = imager.settings.find("timeMultiplier")
    out.set("overhead_factor", factor.positive(), factor.source)

    visits = top.find("nVisitsMax")
    out.set("allocation", "max_yield", "revisits and spectra need it")
    out.set("max_visits", min(visits.positive(), _MOST_VISITS), visits.source)
    if visits.positive() > _MOST_VISITS:
        out.assumed.append(f"nVisitsMax is lowered to {_MOST_VISITS}, the most that we plan.")


def _translate_calendar(top: Part, imager: Mode, out: Translation) -> None:
    start = top.find("missionStart")
    if not 15_020 <= start.number() <= 124_000:
        raise InputError(f"{start.source}: expected a modified Julian date; got {start.value}")
    out.set("start_date", (_MJD_ZERO + timedelta(int(start.number()))).isoformat(), start.source)
    out.set("sun_angle_deg", *imager.system.find("koAngles_Sun"))
    out.set("schedule", True, "EXOSIMS flies its missions on a calendar")


def _translate_sky(top: Part, out: Translation) -> None:
    for name, key in (("magZ", "zodi_mag_arcsec2"), ("magEZ", "exozodi_mag_arcsec2")):
        found = top.find(name)
        out.set(key, found.number(), found.source)
    if included := _in_exocat(top.find("cherryPickStars"), out):
        out.set("include", included, "cherryPickStars")
    else:
        out.set("exclude_binaries", *top.find("filterBinaries"))
    if excluded := _in_exocat(top.find("popStars"), out):
        out.set("exclude", excluded, "popStars")


def _in_exocat(listed: Found, out: Translation) -> list[str]:
    """EXOSIMS passes over a name that its catalogue lacks, and we would refuse it."""
    if not listed.value:
        return []
    if not (isinstance(listed.value, list) and all(isinstance(n, str) for n in listed.value)):
        raise InputError(f"{listed.source}: expected a list of names")
    catalogue = Inputs(Scenario()).filtered.catalogue
    names = list(dict.fromkeys(name.strip() for name in listed.value))
    if unknown := [name for name in names if len(catalogue.rows_of(name)) != 1]:
        out.warnings.append(
            f"{listed.source} loses the names of no one star in ExoCat: {abridge(unknown, 20)}."
        )
    return [name for name in names if name not in unknown]
