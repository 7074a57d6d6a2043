"""Read the stars of a survey whose limits come from a file, with their magnitudes and ages."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from depthsearch.config.values import as_source
from depthsearch.errors import InputError, abridge, counted
from depthsearch.io.tables.checks import has_plausible_values
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.table import TableColumn
from depthsearch.method.readers.stars import quantities
from depthsearch.method.readers.stars.catalog import read_catalog
from depthsearch.method.stars.stars import Stars
from depthsearch.notes import Note, remark, warning
from depthsearch.numerics.units import Bools
from depthsearch.scenarios.scenario import Scenario, study_of
from depthsearch.surveys.evolution import Evolution
from depthsearch.surveys.limits import FinishedSurvey
from depthsearch.surveys.readers.evolution.grid import with_age_ranges

LoadStars = Callable[[list[str] | None, str, frozenset[Quantity], tuple[Quantity, ...]], Stars]
"""Loads the catalogue's stars. It takes their names, or None for all; the key that named them; the
extra quantities to read; and the quantity of their magnitude in each filter."""


class StarsReader:
    """What the readers of finished surveys and of proposals both do with the catalogue of stars."""

    def __init__(self, scenario: Scenario, is_young: bool) -> None:
        """Start to read a scenario's survey, with no notes so far."""
        self._scenario = scenario
        self._catalog = as_source(scenario.stars.catalog).path
        self.is_young = is_young
        """Whether the limits are contrasts of young planets, which need models and stellar ages."""
        self.notes: list[Note] = []
        """What the user should know about how the survey was read."""
        self.idle: dict[str, str] = {}
        """The keys that have no effect with these files, each with the reason."""

    def _require_model(self, limits_path: str) -> None:
        """Raise an InputError if young planets' contrasts come without an evolutionary model."""
        if self.is_young and self._scenario.planets.evolution is None:
            raise InputError(f"evolution: {limits_path} holds contrasts, which need a model grid")

    def _add_remark(self, code: str, text: str) -> None:
        """Add a note that explains the result, and needs no action from the user."""
        self.notes.append(remark(code, text))

    def _magnitude_columns(self, filters: list[str]) -> tuple[Quantity, ...]:
        """Return the catalogue's quantity for the stars' magnitudes in each of the ``filters``."""
        if filters and self._scenario.planets.bands:
            return tuple(quantities.filter_magnitude(name, len(filters) == 1) for name in filters)
        return (quantities.BAND_MAG,)

    def _star_quantities(self) -> frozenset[Quantity]:
        """Return the optional quantities that this scenario reads from the catalogue of stars."""
        star_keys = self._scenario.stars
        has_discs = self._scenario.planets.inclination == "catalog"
        has_own_ages = self.is_young and not star_keys.age_myr
        is_finished = not study_of(self._scenario).is_planned
        is_needed = {
            quantities.AGE: has_own_ages,
            quantities.AGE_ERROR: has_own_ages and "age" in star_keys.errors,
            quantities.DISTANCE_ERROR: "distance" in star_keys.errors,
            quantities.EXTINCTION: self.is_young and star_keys.extinction_ratio is not None,
            quantities.INCLINATION: has_discs,
            quantities.NODE: has_discs,
            quantities.MASS: self._scenario.survey.orbital_motion and is_finished,
        }
        return frozenset(quantity for quantity, needed in is_needed.items() if needed)

    def _missing_values(
        self, stars: Stars, magnitude_columns: tuple[Quantity, ...], is_observed: Bools
    ) -> str:
        """Return a message on the stars that lack a magnitude or a usable age, or "" if none does.

        ``is_observed`` is a mask, with axes (star, filter), of the magnitudes that are needed.
        """
        is_missing = is_observed & np.isnan(stars.band_mags)
        is_absent = np.asarray(is_missing.any(axis=0) & np.isnan(stars.band_mags).all(axis=0))
        faults = {
            f"no {column.key}": is_missing[:, band]
            for band, column in enumerate(magnitude_columns)
            if not is_absent[band]
        }
        if self.is_young:
            faults |= _age_faults(stars)
        text = _describe_faults(stars, faults)
        if not is_absent.any():
            return text
        about_columns = self._describe_absent(magnitude_columns, is_absent)
        return f"{about_columns} Also, {text}" if text else about_columns

    def _describe_absent(self, magnitude_columns: tuple[Quantity, ...], is_absent: Bools) -> str:
        """Return a message on the filters, marked by ``is_absent``, that have no magnitudes at all.

        It names the catalogue's other columns whose headings and values suit magnitudes.
        """
        absent = list(compress(magnitude_columns, is_absent))
        keys = " or ".join(quantity.key for quantity in absent)
        text = f"there is no column for {keys}, each star's apparent magnitude in the filter."
        source = as_source(self._scenario.stars.catalog)
        _, table = read_catalog(source, frozenset(), magnitude_columns)
        if any(map(table.find_all, absent)):
            return f"no star has a value of {keys}, its apparent magnitude in the filter."

        columns = (TableColumn(absent[0], index) for index in table.free_places())
        taken = [column.place for each in magnitude_columns for column in table.find_all(each)]
        likely = [
            f"'{table.heading(column)}'"
            for column in columns
            if column.place not in taken
            and "mag" in table.heading(column).lower()
            and has_plausible_values(table, column)
        ]
        if not likely:
            return f"{text} Add one, or name it under `columns`."
        return (
            f"{text} These columns look like magnitudes: {abridge(likely)}. If one is in that "
            f"filter, change its heading to {keys}, or name it under `columns`."
        )

    def _with_age_ranges(self, stars: Stars, models: Sequence[Evolution]) -> Stars:
        """Return the stars with their ranges of age, which the ``models`` must cover."""
        age_source = "age_myr" if self._scenario.stars.age_myr else self._catalog
        return with_age_ranges(stars, models, age_source)

    def _warn_beyond(self, file_name: str, beyond: list[str]) -> None:
        """Warn of the stars ``beyond``, which are brighter or fainter than all a file's curves."""
        if beyond:
            text = (
                f"{file_name}: its curves do not reach the magnitude of "
                f"{counted(len(beyond), 'star')}: {abridge(beyond)}. A brighter star takes the "
                "brightest curve's contrast, and a fainter one keeps the faintest curve's limit in "
                "apparent magnitude."
            )
            self.notes.append(warning("stars_beyond_curves", text))

    def _with_extinction(self, survey: FinishedSurvey) -> FinishedSurvey:
        """Return the survey with young planets dimmed by `extinction_ratio` times each `a_v`."""
        ratio = self._scenario.stars.extinction_ratio
        a_v = survey.stars.a_v
        if ratio is None or not self.is_young:
            return survey
        if np.isnan(a_v).all():
            self.idle["extinction_ratio"] = "on stars with no `a_v`"
            return survey
        if (without_a_v := survey.stars.name[np.isnan(a_v)]).size:
            self._add_remark(
                "extinction_missing",
                f"There is no a_v for {abridge(without_a_v)}, which is taken as no dust.",
            )
        if survey.bands > 1:
            self._add_remark(
                "one_extinction_ratio", "The same extinction_ratio is used for every filter."
            )
        return replace(survey, extinction=ratio * np.nan_to_num(a_v))

    def _record_unused_errors(self, stars: Stars) -> None:
        """Record that the key `errors` has no effect, or note the part of it that has none."""
        errors = self._scenario.stars.errors
        error_columns = {"age": stars.age_error, "distance": stars.distance_error}
        unused = [name for name in errors if not np.any(error_columns[name] > 0)]
        if errors and len(unused) == len(errors):
            self.idle["errors"] = f"here, since no star has a usable {unused[0]}_error"
        elif unused:
            self._add_remark("errors_missing", f"errors: no star has a usable {unused[0]}_error.")


def _age_faults(stars: Stars) -> dict[str, Bools]:
    """Return each way in which a star's ages can be unusable, with a mask of the stars affected."""
    age = stars.age
    youngest = stars.age_min
    oldest = stars.age_max
    is_outside = (age < youngest * 0.9999) | (age > oldest * 1.0001)  # with room for rounding
    return {
        "no age": np.isnan(age),
        "only one of age_min and age_max": np.isnan(youngest) != np.isnan(oldest),
        "an age that is not between age_min and age_max": is_outside,
    }


def _describe_faults(stars: Stars, faults: dict[str, Bools]) -> str:
    """Return a message that names the stars in each fault's mask, or "" if there are none."""
    descriptions = [
        f"{fault} for {abridge(stars.name[is_affected], 10)}"
        for fault, is_affected in faults.items()
        if is_affected.any()
    ]
    if not descriptions:
        return ""
    return f"there is {'; '.join(descriptions)}. Correct that, or name such stars in `exclude`."
