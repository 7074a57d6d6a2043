"""What a survey for young planets needs of its stars: ages, and magnitudes in its filters."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from depthsearch.errors import abridge
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import Bools
from depthsearch.surveys.evolution import Evolution
from depthsearch.surveys.readers.evolution.grid import check_ages


def age_faults(stars: Stars) -> dict[str, Bools]:
    age = stars.age
    low = stars.age_min
    high = stars.age_max
    is_outside = (age < low * 0.9999) | (age > high * 1.0001)
    return {
        "no age": np.isnan(age),
        "only one of age_min and age_max": np.isnan(low) != np.isnan(high),
        "an age that is not between age_min and age_max": is_outside,
    }


def faults_in_words(stars: Stars, faults: dict[str, Bools]) -> str:
    """These are refused, since to drop a star in silence would bias a survey's frequency."""
    found = [
        f"{why} for {abridge(stars.name[has], 10)}" for why, has in faults.items() if has.any()
    ]
    if not found:
        return ""
    return f"there is {'; '.join(found)}. Correct that, or name such stars in `exclude`."


def with_age_ranges(stars: Stars, models: Sequence[Evolution], source: str) -> Stars:
    """Each star's least and greatest age. With an error they are 3σ out, or the models' own."""
    age = stars.age
    reach = 3 * stars.age_error
    has_error = stars.age_error > 0
    low = np.where(has_error, age, np.fmin(stars.age_min, age))
    high = np.where(has_error, age, np.fmax(stars.age_max, age))
    for model in models:
        check_ages(model, replace(stars, age_min=low, age_max=high), source)
    first = max(np.exp(model.log_age[0]) for model in models)
    last = min(np.exp(model.log_age[-1]) for model in models)
    low = np.where(has_error, np.maximum(age - reach, first), low)
    return replace(
        stars, age_min=low, age_max=np.where(has_error, np.minimum(age + reach, last), high)
    )
