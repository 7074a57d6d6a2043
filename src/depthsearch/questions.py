"""The answers that `depthsearch star` and `depthsearch compare` print."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from depthsearch.api.arguments import changed_scenario, described_scenario, sweep_from
from depthsearch.api.comparisons import compare
from depthsearch.api.notes import issue_warnings
from depthsearch.api.stars import explain, exposure_time
from depthsearch.config.yaml_file import parse_yaml
from depthsearch.errors import InputError, InputWarning, abridge, counted, joined
from depthsearch.notes import warning
from depthsearch.one_star.exposure import in_mas
from depthsearch.report.captions import three_digits
from depthsearch.scenarios.reference import as_yaml
from depthsearch.scenarios.scenario import study_of

_MAX_STARS_NAMED = 8
"""The most stars that a comparison names as gained, and as lost. The rest are only counted."""

_MAX_VALUE_LENGTH = 30
"""The most characters in which a key's value is shown."""

_UNITS_PER_DAY = {"days": 1, "hours": 24, "minutes": 1440}
"""The units in which a duration of at least a minute is shown, longest first."""

_SECONDS_PER_DAY = 86_400
"""The length of a day in seconds."""

_NOISE_SOURCES = {
    "planet": "the planet's own shot noise",
    "speckle": "starlight",
    "speckle floor": "the speckle floor",
    "zodi": "zodiacal light",
    "exozodi": "exozodiacal light",
    "stray light": "a companion's light",
    "glow": "the optics' glow",
    "extra noise": "your `extra_noise`",
    "detector": "the detector's noise",
}
"""The words that follow "is limited by", for each value of an exposure table's `limited_by`."""


def parse_assignments(assignments: list[str], flag: str) -> dict[str, Any]:
    """Turn arguments such as "snr=7" into a dictionary, reading each value as YAML.

    `flag` is the option that the arguments followed, such as "--set". Errors name it.
    """
    values = {}
    for assignment in assignments:
        key, equals_sign, value = assignment.partition("=")
        if not (equals_sign and value.strip()):
            raise InputError(
                f"{flag}: expected a name, = and a value, with no spaces; got {assignment!r}"
            )
        values[key.strip()] = parse_yaml(value, f"{flag} {key}")
    return values


def print_star(path: Path, star: str, overrides: dict[str, Any], planet: dict[str, Any]) -> None:
    """Print what the survey in a configuration file does with a star, and the exposure times.

    `overrides` replace keys of the configuration. `planet` describes the planet to be timed, as
    `exposure_time` takes it. If it is empty, the planet is an Earth twin.
    """
    with _printing_warnings_last():
        scenario = changed_scenario(path, _choose_one_scenario(path, overrides))
        # A fault in the user's own planet is an error, and is raised before anything is printed.
        exposures = exposure_time(scenario, star, planet) if planet else None
        print(explain(scenario, star))
        if exposures is None and study_of(scenario).is_timed:
            try:
                exposures = exposure_time(scenario, star)
            except InputError as error:
                print(f"\nIt has no exposure times. {error}")
        if exposures is not None and "filter" in exposures:
            print("", *_describe_young_exposures(exposures), sep="\n")
        elif exposures is not None:
            print("", *_describe_exposures(exposures, planet), sep="\n")


def print_comparison(
    first: Path, second: Path | None, overrides: dict[str, Any], changes: dict[str, Any]
) -> None:
    """Print how each key that differs between two configuration files changes the yield.

    `overrides` replace keys in both configurations, and `changes` in the second only. If `second`
    is None, the second configuration is the first with `changes`.
    """
    if not (second or changes):
        raise InputError("give a second configuration, or a key to change, as in --change snr=10")
    with _printing_warnings_last():
        first_keys = _choose_one_scenario(first, overrides)
        if second:
            second_keys = _choose_one_scenario(second, overrides | changes)
        else:
            second_keys = first_keys | changes
        before = described_scenario(first, first_keys)
        after = described_scenario(second or first, second_keys)
        print(*_describe_comparison(compare(before, after)), sep="\n")


@contextmanager
def _printing_warnings_last() -> Iterator[None]:
    """Hold back the InputWarnings that the block issues, and print each once when it ends."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        yield
    messages = (str(record.message) for record in caught if record.category is InputWarning)
    for message in dict.fromkeys(messages):
        print(warning("input_warning", message))


def _choose_one_scenario(path: Path, overrides: dict[str, Any]) -> dict[str, Any]:
    """Return `overrides` with a value added for each key that a configuration file sweeps.

    A swept key that `overrides` does not set takes its first value, and a warning says so.
    """
    sweep = sweep_from(path)
    open_axes = [
        axis for axis, labels in sweep.labels.items() if axis not in overrides and len(labels) > 1
    ]
    if open_axes:
        chosen = joined(f"{axis}={_format_value(sweep.labels[axis][0])}" for axis in open_axes)
        text = f"{path} is a sweep, and this is for {chosen}. --set picks another."
        issue_warnings([warning("first_scenario_of_sweep", text)])
    # A swept key is set by its value, and an axis of designs by a design's label.
    first_values = {
        axis: sweep.axes[axis][0] if axis in sweep.swept_keys else sweep.labels[axis][0]
        for axis in open_axes
    }
    return first_values | overrides


def _describe_exposures(exposures: pd.DataFrame, planet: dict[str, Any]) -> Iterator[str]:
    """Yield a line on the planet, and then one for each row of a table from `exposure_time`.

    `planet` is the user's description of the planet, which is empty for an Earth twin.
    """
    first_row = exposures.iloc[0]
    subject = "This planet" if planet else "An Earth twin at quadrature"
    yield (
        f"{subject} is {in_mas(first_row.separation_arcsec)} from it, "
        f"at a flux ratio of {first_row.flux_ratio:.2e}."
    )
    usual_kinds = {"image": "An image", "spectrum": "A spectrum"}
    for name, row in exposures.iterrows():
        kind = usual_kinds.get(str(name), f"The spectrum {name}")
        observation = f"{kind} at {row.wavelength_nm:g} nm and SNR {row.snr:g}"
        if math.isinf(row.integration_days):
            yield f"{observation} is out of reach. {row.reason}"
        else:
            yield (
                f"{observation} takes {_format_duration(row.integration_days)}, or "
                f"{_format_duration(row.days_with_overheads)} with overheads, and is limited by "
                f"{_NOISE_SOURCES[row.limited_by]}. {row.reason}".strip()
            )


def _describe_young_exposures(exposures: pd.DataFrame) -> Iterator[str]:
    """Yield a line on a proposal's planet, and one for each row of a table from `exposure_time`."""
    first_row = exposures.iloc[0]
    angle, au = three_digits(first_row.separation_arcsec), three_digits(first_row.separation_au)
    yield f"This planet is {angle}″ from it, or {au} AU."
    for _, row in exposures.iterrows():
        ratio = "" if math.isnan(row.flux_ratio) else f", at a flux ratio of {row.flux_ratio:.2e},"
        outcome = "is out of reach"
        if math.isfinite(row.integration_hours):
            hours, charged = map(three_digits, (row.integration_hours, row.hours_with_overheads))
            outcome = f"takes {hours} h, or {charged} h with overheads"
        yield f"In {row['filter']}{ratio} it {outcome}. {row.reason}".strip()


def _format_duration(days: float) -> str:
    """Return a duration as text, in the longest unit of which it is at least one."""
    for unit, units_per_day in _UNITS_PER_DAY.items():
        if days * units_per_day >= 1:
            return f"{three_digits(days * units_per_day)} {unit}"
    return f"{three_digits(days * _SECONDS_PER_DAY)} seconds"


def _describe_comparison(table: pd.DataFrame) -> Iterator[str]:
    """Yield the lines that describe a table from `compare`: yields, ratio, keys and stars."""
    summary = table.attrs
    first_count = three_digits(summary["first_count"])
    second_count = three_digits(summary["second_count"])
    yield f"The first gives {first_count} {summary['counted']}, and the second {second_count}."
    if table.empty:
        yield "No key differs."
        return
    if math.isfinite(summary["ratio"]):
        low = f"{summary['ratio_low']:.3g}"
        high = f"{summary['ratio_high']:.3g}"
        spread = "" if low == high else f" ({low} to {high}, from the 5th to the 95th percentile)"
        yield f"The ratio is {summary['ratio']:.3g}{spread}."

    formatted = pd.DataFrame(
        {
            "key": table.key,
            "first": [_format_value(value) for value in table["first"]],
            "second": [_format_value(value) for value in table["second"]],
            "change": [f"{change:+.3g}" for change in table.change],
            "count": [three_digits(count) for count in table["count"]],
        }
    )
    yield f"\n{formatted.to_string(index=False)}\n"
    yield from dict.fromkeys(filter(None, table.note))  # each note once, and no empty ones
    for outcome in ("gained", "lost"):
        stars = summary[outcome]
        names = f": {abridge(stars, _MAX_STARS_NAMED)}" if stars else ""
        yield f"{counted(len(stars), 'star')} {outcome}{names}."


def _format_value(value: Any) -> str:
    """Return a key's value as short text: its label if it has one, and shortened if it is long."""
    if isinstance(value, dict):
        value = value.get("label", value)
    text = f"{value:.6g}" if isinstance(value, float) else as_yaml(value)
    if len(text) <= _MAX_VALUE_LENGTH:
        return text
    kept_length = _MAX_VALUE_LENGTH - len("...")
    if isinstance(value, str):  # most likely a path, whose end says the most
        return f"...{text[-kept_length:]}"
    return f"{text[:kept_length]}..."
