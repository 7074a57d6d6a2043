"""The list of capabilities, from which the keys, the stored variables and the jobs are assembled.

A capability is a folder of this package. It declares what it adds in files with fixed names, each
of which is optional:

- ``keys``: its configuration keys;
- ``results``: its result classes, whose fields declare the stored variables and the columns;
- ``steps``: its ``PRODUCTS``, which become jobs, Snakemake rules, targets and parts of the page.

To add a capability, write its folder and add its name to `CAPABILITIES`.
"""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Literal

CAPABILITIES = (
    "method",
    "missions",
    "known_planets",
    "scheduling",
    "surveys",
    "proposals",
    "own_physics",
    "trades",
    "search",
    "summary",
    "paper",
    "one_star",
    "revisions",
)
"""The folders' names. Each may import the capabilities before it, and none after it."""


def modules_named(role: Literal["keys", "results", "steps"]) -> list[ModuleType]:
    """Import the module of this name from every capability that has one, in the list's order."""
    names = (f"depthsearch.{capability}.{role}" for capability in CAPABILITIES)
    return [import_module(name) for name in names if find_spec(name)]
