"""Depth of search for exoplanet imaging surveys (Garrett, Savransky & Macintosh 2017).

depthsearch computes how many planets an imaging survey or mission can expect to detect. Start with
`run_scenario` for one design, `run_sweep` for many, and `plot` to draw their results. A `Scenario`
holds the configuration's keys, which most functions also take as keyword arguments.

The names in ``__all__`` are the public interface, and their examples assume
``import depthsearch as ds``. Each name is imported on first use, because start-up is most of a
workflow job's time. To read the code, start with `method/`, which holds the paper's method.
"""

from importlib import import_module

TYPE_CHECKING = False  # importing it from typing would slow the start of every job
if TYPE_CHECKING:
    from typing import Any

    from depthsearch.api.comparisons import compare
    from depthsearch.api.scenarios import list_targets, open_dataset, run_scenario, select_targets
    from depthsearch.api.searches import optimise
    from depthsearch.api.simulations import programme, schedule, simulate_missions
    from depthsearch.api.stages import compute_depth, convolve_occurrence
    from depthsearch.api.stars import explain, exposure_time
    from depthsearch.api.sweeps import known_planets, requirements, run_sweep, sensitivity
    from depthsearch.errors import InputError, InputWarning
    from depthsearch.io.configuration import load_scenarios
    from depthsearch.method.selection.metric import c_g, c_k
    from depthsearch.scenarios.scenario import Scenario

# `known_planets` names both a public function and a subpackage. Python binds a subpackage's name
# here only when it is first imported. So import it now and unbind it: the name is then always the
# function, and `from depthsearch.known_planets.orbits import ...` still works.
import_module("depthsearch.known_planets")
del globals()["known_planets"]

__version__ = "1.3.0"

__all__ = [
    "InputError",
    "InputWarning",
    "Scenario",
    "c_g",
    "c_k",
    "compare",
    "compute_depth",
    "convolve_occurrence",
    "densities",
    "explain",
    "exposure_time",
    "known_planets",
    "list_targets",
    "load_scenarios",
    "open_dataset",
    "optimise",
    "plot",
    "programme",
    "requirements",
    "run_scenario",
    "run_sweep",
    "schedule",
    "select_targets",
    "sensitivity",
    "simulate_missions",
]

_DEFINING_MODULES = {
    "InputError": "errors",
    "InputWarning": "errors",
    "Scenario": "scenarios.scenario",
    "c_g": "method.selection.metric",
    "c_k": "method.selection.metric",
    "compare": "api.comparisons",
    "compute_depth": "api.stages",
    "convolve_occurrence": "api.stages",
    "explain": "api.stars",
    "exposure_time": "api.stars",
    "known_planets": "api.sweeps",
    "list_targets": "api.scenarios",
    "load_scenarios": "io.configuration",
    "open_dataset": "api.scenarios",
    "optimise": "api.searches",
    "programme": "api.simulations",
    "requirements": "api.sweeps",
    "run_scenario": "api.scenarios",
    "run_sweep": "api.sweeps",
    "schedule": "api.simulations",
    "select_targets": "api.scenarios",
    "sensitivity": "api.sweeps",
    "simulate_missions": "api.simulations",
}
"""The module within the package that defines each public name, besides `densities` and `plot`."""


def __getattr__(name: str) -> "Any":
    """Import a public name when it is first used."""
    if name in ("densities", "plot"):
        return import_module(f"depthsearch.{name}")
    if name in __all__:
        return getattr(import_module(f"depthsearch.{_DEFINING_MODULES[name]}"), name)
    raise AttributeError(f"module 'depthsearch' has no attribute {name!r}")


def __dir__() -> list[str]:
    """List the public names for `dir` and tab completion, whether or not they are imported yet."""
    return list(__all__)
