"""What one scenario finds, in a few sentences."""

import math
from collections.abc import Iterator

from depthsearch.errors import counted
from depthsearch.method.reporting.columns import region_prefix
from depthsearch.method.reporting.counted import planets_in
from depthsearch.report.captions import rough_chance, three_digits
from depthsearch.report.columns import Row
from depthsearch.summary.tables.results import Results

_MOST_FREQUENCIES = 3


def headlines(results: Results) -> list[str]:
    counts = results.yields.counts.ravel().tolist()
    pairs = zip(results.rows.values(), counts, strict=True)
    return [" ".join(_sentences(results, row, count)) for row, count in pairs]


def _sentences(results: Results, row: Row, count: float) -> Iterator[str]:
    yields = results.yields
    if math.isnan(count):
        stars = counted(row["total_targets"], "star")
        yield f"The search covers {stars}. Without occurrence rates, nothing is counted."
    elif frequencies := list(_frequencies(results, row))[:_MOST_FREQUENCIES]:
        yield from frequencies
        yield f"The assumed occurrence rates would give {three_digits(count)} {yields.name}."
    else:
        yield from _expected(row, count, yields.name)

    if yields.goal and not math.isnan(count):
        yield f"The chance of {yields.goal:g} or more is {rough_chance(row['chance_of_goal'])}."
    if "flown_mean" in row:
        chance = row.get("flown_chance_of_goal")
        ending = "." if chance is None else f", and {chance:.0%} reach the goal."
        yield f"Simulated missions average {three_digits(row['flown_mean'])}{ending}"
    elif not math.isnan(row.get("scheduled_count", math.nan)):
        yield f"On the calendar, expect {three_digits(row['scheduled_count'])}."
    if images := row.get("programme_detections"):
        yield f"The programme of known planets should image {images:.2g} more."
    elif images == 0:
        yield "The programme of known planets images none."


def _expected(row: Row, count: float, name: str) -> Iterator[str]:
    survey = " from the blind survey" if "programme_detections" in row else ""
    yield f"Expect {three_digits(count)} {name}{survey}."
    if "count_low" in row:
        span = " to ".join(dict.fromkeys(f"{row[end]:,}" for end in ("count_low", "count_high")))
        yield f"At least nine surveys in ten find {span} ({row['count_covers']})."
    converged = row.get("converged_detections", math.nan)
    if abs(converged - row["total_detections"]) > 0:
        yield (
            "That has the weights of the paper's code; for science, use the "
            f"{three_digits(converged)} converged detections."
        )


def _frequencies(results: Results, row: Row) -> Iterator[str]:
    regions = {region_prefix(name, results.axes): planets_in(name) for name in results.regions}
    for prefix, planets in ({"": "such planets"} | regions).items():
        if f"{prefix}frequency" in row:
            found = int(row[f"{prefix}planets_found"])
            limit = three_digits(row[f"{prefix}frequency_limit"])
            median = three_digits(row[f"{prefix}frequency"])
            ending = f", and the median is {median}." if found else "."
            yield (
                f"With {found:,} found, there are fewer than {limit} {planets} per star at 95% "
                f"confidence{ending}"
            )
