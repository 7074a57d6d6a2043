"""What `depthsearch star` and `depthsearch compare` print."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from depthsearch.api.arguments import changed_scenario, sweep_given
from depthsearch.api.comparisons import compare
from depthsearch.api.notes import issue
from depthsearch.api.stars import explain, exposure_time
from depthsearch.config.yaml_file import parse_yaml
from depthsearch.errors import WARNING, InputError, InputWarning, abridge, counted, joined
from depthsearch.one_star.exposure import in_mas
from depthsearch.report.captions import three_digits
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.reference import as_yaml
from depthsearch.scenarios.scenario import study_of

_MOST_STARS = 8
_LIMITS = {
    "planet": "the planet's own shot noise",
    "speckle": "starlight",
    "speckle floor": "the speckle floor",
    "zodi": "zodiacal light",
    "exozodi": "exozodiacal light",
    "stray light": "a companion's light",
    "glow": "the optics' glow",
    "detector": "the detector's noise",
}


def settings_in(words: list[str], flag: str) -> dict[str, Any]:
    """Words such as snr=7, whose values are written as in a configuration file."""
    keys = {}
    for word in words:
        key, equals, value = word.partition("=")
        if not (equals and value.strip()):
            raise InputError(
                f"{flag}: expected a name, = and a value, with no spaces; got {word!r}"
            )
        keys[key.strip()] = parse_yaml(value, f"{flag} {key}")
    return keys


def print_star(path: Path, star: str, keys: dict[str, Any], planet: dict[str, Any]) -> None:
    with _warnings_last():
        scenario = changed_scenario(path, _with_sweep_settled(path, keys))
        times = exposure_time(scenario, star, planet) if planet else None
        print(explain(scenario, star))
        if times is None and study_of(scenario).is_timed:
            try:
                times = exposure_time(scenario, star)
            except InputError as error:
                print(f"\nIt has no exposure times. {error}")
        if times is not None:
            print("", *_exposure_lines(times, planet), sep="\n")


def print_comparison(
    first: Path, second: Path | None, keys: dict[str, Any], changes: dict[str, Any]
) -> None:
    if not (second or changes):
        raise InputError("give a second configuration, or a key to change, as in --change snr=10")
    with _warnings_last():
        of_first = _with_sweep_settled(first, keys)
        of_second = _with_sweep_settled(second, keys | changes) if second else of_first | changes
        before = changed_scenario(first, of_first)
        after = changed_scenario(second or first, of_second)
        print(*_comparison_lines(compare(before, after)), sep="\n")


@contextmanager
def _warnings_last() -> Iterator[None]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        yield
    ours = (str(each.message) for each in caught if each.category is InputWarning)
    for message in dict.fromkeys(ours):
        print(f"{WARNING}{message}")


def _with_sweep_settled(path: Path, keys: dict[str, Any]) -> dict[str, Any]:
    """Each swept key that is not set takes its first value, and the user is told."""
    sweep = sweep_given(path)
    swept = [axis for axis, labels in sweep.labels.items() if axis not in keys and labels[1:]]
    if swept:
        taken = joined(f"{axis}={_brief(sweep.labels[axis][0])}" for axis in swept)
        issue([f"{WARNING}{path} is a sweep, and this is for {taken}. --set picks another."])
    firsts = {axis: (sweep.axes if axis in KEYS else sweep.labels)[axis][0] for axis in swept}
    return firsts | keys


def _exposure_lines(times: pd.DataFrame, planet: dict[str, Any]) -> Iterator[str]:
    seen = times.iloc[0]
    yield (
        f"{'This planet' if planet else 'An Earth twin at quadrature'} is "
        f"{in_mas(seen.separation_arcsec)} from it, at a flux ratio of {seen.flux_ratio:.2e}."
    )
    for step, row in times.iterrows():
        kind = {"image": "An image", "spectrum": "A spectrum"}.get(
            str(step), f"The spectrum {step}"
        )
        what = f"{kind} at {row.wavelength_nm:g} nm and SNR {row.snr:g}"
        if math.isinf(row.integration_days):
            yield f"{what} is out of reach. {row.reason}"
        else:
            yield (
                f"{what} takes {_duration(row.integration_days)}, or "
                f"{_duration(row.days_with_overheads)} with overheads, and is limited by "
                f"{_LIMITS[row.limited_by]}. {row.reason}".strip()
            )


def _duration(days: float) -> str:
    for unit, in_a_day in (("days", 1), ("hours", 24), ("minutes", 1440)):
        if days * in_a_day >= 1:
            return f"{three_digits(days * in_a_day)} {unit}"
    return f"{three_digits(days * 86_400)} seconds"


def _comparison_lines(table: pd.DataFrame) -> Iterator[str]:
    facts = table.attrs
    counts = [three_digits(facts[f"{which}_count"]) for which in ("first", "second")]
    yield f"The first gives {counts[0]} {facts['counted']}, and the second {counts[1]}."
    if table.empty:
        yield "No key differs."
        return
    if math.isfinite(facts["ratio"]):
        low, high = (f"{facts[f'ratio_{end}']:.3g}" for end in ("low", "high"))
        spread = "" if low == high else f" ({low} to {high}, from the 5th to the 95th percentile)"
        yield f"The ratio is {facts['ratio']:.3g}{spread}."

    shown = pd.DataFrame(
        {
            "key": table.key,
            "first": [_brief(value) for value in table["first"]],
            "second": [_brief(value) for value in table["second"]],
            "change": [f"{change:+.3g}" for change in table.change],
            "count": [three_digits(count) for count in table["count"]],
        }
    )
    yield f"\n{shown.to_string(index=False)}\n"
    yield from dict.fromkeys(filter(None, table.note))
    for which in ("gained", "lost"):
        names = f": {abridge(facts[which], _MOST_STARS)}" if facts[which] else ""
        yield f"{counted(len(facts[which]), 'star')} {which}{names}."


def _brief(value: Any) -> str:
    if isinstance(value, dict):
        value = value.get("label", value)
    text = f"{value:.6g}" if isinstance(value, float) else as_yaml(value)
    if len(text) <= 30:
        return text
    return f"...{text[-27:]}" if isinstance(value, str) else f"{text[:27]}..."
