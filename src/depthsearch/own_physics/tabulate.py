"""Find the functions among a sweep's keys, and replace each with its table.

One table serves every scenario that has the function. It covers all their stars, working angles,
wavelengths and grids.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from depthsearch.config.search import Search
from depthsearch.config.values import Source, as_source
from depthsearch.errors import InputError, joined
from depthsearch.jobs.stages import advising
from depthsearch.known_planets.readers.search import has_planets
from depthsearch.known_planets.readers.table import read_known_planets
from depthsearch.method.inputs import Inputs
from depthsearch.method.stars.stars import Stars
from depthsearch.method.uncertain.values import trial_scenarios
from depthsearch.missions.study import spectra_in
from depthsearch.notes import remark
from depthsearch.numerics.units import Floats
from depthsearch.own_physics.functions import FunctionLoader, UserFunction, star_columns
from depthsearch.own_physics.sampling import CurveDomain, curve_table, occurrence_table, phase_table
from depthsearch.scenarios.dependencies import facts_in, unused_keys
from depthsearch.scenarios.designs import WholeDesign
from depthsearch.scenarios.given_functions import FUNCTION_KEYS, reference_in
from depthsearch.scenarios.keys import KEYS, SECTION_OF
from depthsearch.scenarios.load import portable
from depthsearch.scenarios.made_tables import save_table
from depthsearch.scenarios.scenario import Scenario
from depthsearch.scenarios.sensitivity import nudged
from depthsearch.scenarios.sweep import Sweep

_MOVING_KEYS = (
    "iwa_lod",
    "owa_lod",
    "iwa_mas",
    "owa_mas",
    "diameter_m",
    "wavelength_nm",
    "spectrum_nm",
)
"""The numeric keys that move the separations or the wavelengths at which a table is needed."""
_DOMAIN_KEYS = frozenset(
    [
        *FUNCTION_KEYS,
        *_MOVING_KEYS,
        *(key for key in KEYS if SECTION_OF[key] in ("stars", "grid") or KEYS[key].shapes_curves),
        *("detection_bands", "further_spectra", "plan", "limits", "known_planets", "max_visits"),
        "uncertain",
    ]
)
"""Every key that can change where a function is needed. Other swept keys are not looked at."""
_HOST_TYPES = "OBAFGKM"
"""The spectral types that a table of occurrence rates can tell apart."""
_SEARCHED_WAVELENGTHS = 17
"""The wavelengths at which a function is tabulated, over a range that a search varies."""
_ANY_CONTRAST = 1e-10
"""Stands in for a function of contrast, while the working angles are found."""

Tables = dict[tuple[str, Any], Source]
"""The table for each function, by the key and its value that named the function."""


def with_functions_tabulated(sweep: Sweep) -> Sweep:
    """Return a sweep in which every function that has an effect is replaced by its table.

    The sweep's notes gain a line for each Python file that was run.
    """
    if not any(reference_in(value) for key in FUNCTION_KEYS for value in sweep.values(key)):
        return sweep
    scenarios = list(map(sweep.scenario, sweep.indices(sweep.axes_setting(_DOMAIN_KEYS))))
    if sweep.search:
        scenarios += [far for scenario in scenarios for far in _searched(scenario, sweep.search)]
    if sweep.sensitivity:
        scenarios += [near for scenario in scenarios for near in _nudged(scenario)]
    tables, functions = _tabulate(scenarios)

    def on_axis(axis: str, value: Any) -> Any:
        """Return one value of a swept key, or one design, with its functions replaced."""
        if not isinstance(value, WholeDesign):
            return tables.get((axis, value), value)
        settings = tuple((key, tables.get((key, own), own)) for key, own in value.settings)
        return replace(value, settings=settings)

    axes = {axis: tuple(on_axis(axis, v) for v in values) for axis, values in sweep.axes.items()}
    notes = [
        remark(
            "python_file_run",
            f"Ran {portable(file).removeprefix('./')}, and tabulated "
            f"{joined(f'{f.name} for {f.key}' for f in functions if f.file == file)}.",
        )
        for file in dict.fromkeys(function.file for function in functions if function.file)
    ]
    base = _with_tables(sweep.base, tables)
    return replace(sweep, base=base, axes=axes, notes=(*sweep.notes, *notes))


def with_shared_tables(*scenarios: Scenario) -> list[Scenario]:
    """Return scenarios with their functions replaced, by one table for each function."""
    tables, _ = _tabulate(scenarios)
    return [_with_tables(scenario, tables) for scenario in scenarios]


def _with_tables(scenario: Scenario, tables: Tables) -> Scenario:
    """Return a scenario with the `tables` in place of the functions that it names."""
    changes = {key: table for (key, value), table in tables.items() if scenario[key] == value}
    return scenario.replace(**changes) if changes else scenario


def _nudged(scenario: Scenario) -> Iterator[Scenario]:
    """Yield the usable scenarios near this one in which `sensitivity` would move the domain."""
    for key in filter(scenario.__getitem__, _MOVING_KEYS):
        for value in nudged(key, scenario[key]):
            with suppress(InputError):  # the key's exponent is then one-sided
                near = scenario.replace(**{key: value})
                if (inputs := _inputs_without_functions(near)).study.is_timed:
                    _wavelengths_of(inputs)
                    yield near


def _searched(scenario: Scenario, search: Search) -> Iterator[Scenario]:
    """Yield the scenarios at the corners of a search's ranges, where those move the domain."""
    ranges = {key: ends for key, ends in search.vary.items() if key in _DOMAIN_KEYS}
    for values in product(*ranges.values()):
        with suppress(InputError):  # the search's own checks report a bad range
            yield scenario.replace(**dict(zip(ranges, values, strict=True)))
    for key in (key for key in ranges if key.endswith("_nm")):
        for wavelength in np.linspace(*ranges[key], _SEARCHED_WAVELENGTHS):
            with suppress(InputError):
                yield scenario.replace(**{key: wavelength})


def _tabulate(scenarios: Sequence[Scenario]) -> tuple[Tables, list[UserFunction]]:
    """Tabulate each function that has an effect in any of the scenarios, and list the functions."""
    users: dict[tuple[str, Any], list[Scenario]] = {}
    for scenario in scenarios:
        for key in FUNCTION_KEYS:
            if reference_in(scenario[key]) and key not in unused_keys(
                facts_in(scenario.__getitem__)
            ):
                reached = [scenario, *trial_scenarios(scenario)]
                users.setdefault((key, scenario[key]), []).extend(reached)

    loader = FunctionLoader()
    tables: Tables = {}
    functions = []
    for (key, value), its_scenarios in users.items():
        source = as_source(value)
        if source.columns or source.units:
            raise InputError(f"{key}: a function has no `columns` or `units` to set")
        function = loader.load(key, source.path)
        path = save_table(key, _table_text(function, its_scenarios).encode())
        tables[key, value] = Source(path=str(path), label=source.label or function.name)
        functions.append(function)
    return tables, functions


def _table_text(function: UserFunction, scenarios: list[Scenario]) -> str:
    """Return a function's table as CSV, for everywhere that some scenarios need it."""
    if function.key == "phase_function":
        return phase_table(function)
    if function.key != "occurrence":
        return curve_table(function, _curve_domain(scenarios))
    inputs = list(map(_inputs_without_functions, scenarios))
    grids = {scenario_inputs.grid for scenario_inputs in inputs}
    types = {star_type for scenario_inputs in inputs for star_type in _types_in(scenario_inputs)}
    return occurrence_table(
        function,
        _joined_edges([grid.sma.edges for grid in grids]),
        _joined_edges([grid.size.edges for grid in grids]),
        [star_type for star_type in _HOST_TYPES if star_type in types] or ["G"],
        is_mass=inputs[0].grid.is_mass,
    )


def _inputs_without_functions(scenario: Scenario) -> Inputs:
    """Return a scenario's inputs, with constants for any functions of contrast and of noise."""
    constants = {"contrast": _ANY_CONTRAST, "extra_noise": 0}
    changes = {key: value for key, value in constants.items() if reference_in(scenario[key])}
    return Inputs(scenario.replace(**changes))


def _types_in(inputs: Inputs) -> set[str]:
    """Return the spectral types of a scenario's stars."""
    with suppress(InputError):  # a stored depth can be convolved after its catalogue has gone
        return set(inputs.stars.spectral_type)
    allowed = inputs.scenario.stars.spectral_types
    return set(_HOST_TYPES if allowed == "all" else allowed)


def _joined_edges(edges_of_grids: list[Floats]) -> Floats:
    """Return the bin edges of several grids in order, each once despite rounding."""
    edges = np.unique(np.concatenate(edges_of_grids))
    return edges[np.append(True, np.diff(np.log(edges)) > 1e-9)]


def _wavelengths_of(inputs: Inputs) -> list[float]:
    """Return the wavelength in nm of each band of images, and of each spectrum."""
    spectra = spectra_in(inputs)
    of_spectra = [step.instrument.wavelength_nm for step in spectra.steps] if spectra else []
    return [*inputs.imager.wavelengths.tolist(), *of_spectra]


def _curve_domain(scenarios: list[Scenario]) -> CurveDomain:
    """Return the separations, wavelengths and stars for which some scenarios need a curve."""
    angles: list[float] = []
    wavelengths: set[float] = set()
    is_observable: dict[tuple[Any, ...], bool] = {}  # by the star's values of `star_columns`
    listed: set[Any] = set()

    def add_stars(stars: Stars, observable: bool) -> None:
        """Add each of the stars to `is_observable`, unless this very list has been added."""
        columns = star_columns(stars).values()
        if (identity := (observable, *(column.tobytes() for column in columns))) not in listed:
            listed.add(identity)
            # NaN is not equal to itself, and so would make every row distinct.
            cells = ([c if c == c else None for c in column.tolist()] for column in columns)
            for star in zip(*cells, strict=True):
                is_observable[star] = is_observable.get(star, False) or observable

    def add_scenario(scenario: Scenario) -> None:
        """Widen the domain to all that one scenario needs."""
        inputs = _inputs_without_functions(scenario)
        wavelengths.update(_wavelengths_of(inputs))
        _, design = inputs.read_instrument()
        angles.extend(design.coronagraph.separation_lod[[0, -1]])
        add_stars(inputs.filtered.catalogue, observable=False)
        add_stars(inputs.stars, observable=True)
        if has_planets(inputs):
            wavelengths.add(scenario["wavelength_nm"])
            hosts = read_known_planets(scenario).hosts
            # A host that has a catalogue star's name takes that star's curve.
            is_new = ~np.isin(hosts.name, inputs.filtered.catalogue.name)
            add_stars(hosts.take(is_new), observable=True)

    for scenario in scenarios:
        advising(add_scenario, scenario)
    example = star_columns(_inputs_without_functions(scenarios[0]).stars)
    stars = {
        name: np.array(cells, str if example[name].dtype.kind == "U" else float)
        for name, cells in zip(example, zip(*is_observable, strict=True), strict=True)
    }
    return CurveDomain(
        min(angles),
        max(angles),
        np.array(sorted(wavelengths)),
        stars,
        np.array(list(is_observable.values())),
    )


def python_files(sweep: Sweep) -> list[Path]:
    """Return the Python files whose functions a sweep's keys name."""
    references = (reference_in(value) for key in FUNCTION_KEYS for value in sweep.values(key))
    paths = (Path(reference.rpartition(":")[0]) for reference in references if reference)
    return list(dict.fromkeys(path for path in paths if path.suffix == ".py"))
