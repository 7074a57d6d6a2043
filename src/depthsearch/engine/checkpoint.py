"""A folder of finished scenarios, from which an interrupted call in Python goes on."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from depthsearch.errors import InputError
from depthsearch.io.datasets import netcdf, provenance
from depthsearch.io.datasets.variables import FORMAT_VERSION, Arrays
from depthsearch.jobs.code import code_attributes
from depthsearch.jobs.settings import settings_of
from depthsearch.jobs.stages import Stage
from depthsearch.scenarios.scenario import Scenario
from depthsearch.scenarios.sweep import Sweep


def kept_or_computed(
    folder: Path, scenario: Scenario, stages: Sequence[Stage], compute: Callable[[], Arrays]
) -> Arrays:
    """Return a scenario's variables from ``folder``, or else compute them and keep them there.

    A file is named by a hash of the keys that the ``stages`` use, of their input files and of the
    code. So a result is never reused after any of those has changed.
    """
    sweep = Sweep(scenario)
    keys = {key for stage in stages for key in stage.keys(sweep.facts)}
    settings = settings_of(sweep, keys)
    identity = [[stage.name for stage in stages], settings, code_attributes()]
    path = folder / f"{provenance.fingerprint(identity)}.nc"
    with suppress(InputError), netcdf.opened(path) as kept:  # if it is missing or damaged, go on
        return kept.read({})
    with provenance.unchanged_inputs(sweep, keys, settings["inputs"]):
        arrays = compute()
    netcdf.write(path, {}, [({}, arrays)], {"format_version": FORMAT_VERSION}.copy)
    return arrays
