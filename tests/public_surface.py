"""Describe all that users may rely on, as plain data that a release records.

Run `python -m tests.public_surface` when a release adds to the surface, to record that as well.
"""

import inspect
import json
import re
import subprocess
import sys
from pathlib import Path

import depthsearch
from depthsearch.engine.workflow.declared import RULES, STEPS, TARGETS
from depthsearch.io.datasets.variables import VARIABLES
from depthsearch.jobs.steps import TableStep
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.load import ConfigFile

RECORD = Path(__file__).with_name("public_surface.json")
COMMANDS = ("run", "check", "init", "star", "compare", "archive")


def signature(function):
    """Names, kinds and defaults of the parameters, as in "(a, *, b=1)". Annotations may change."""
    parameters = inspect.signature(function).parameters.values()
    bare = [parameter.replace(annotation=parameter.empty) for parameter in parameters]
    return re.sub(r" at 0x\w+", "", str(inspect.Signature(bare)))


def python_names():
    names = {name: getattr(depthsearch, name) for name in depthsearch.__all__}
    for module in ("densities", "plot"):
        members = vars(names.pop(module))
        names |= {
            f"{module}.{name}": member
            for name, member in members.items()
            if name[0] != "_" and getattr(member, "__module__", "") == f"depthsearch.{module}"
        }
    for name, member in list(names.items()):
        if inspect.isclass(member):
            methods = inspect.getmembers(member, inspect.isfunction)
            names |= {
                f"{name}.{method}": function
                for method, function in methods
                if method[0] != "_"
                and function.__module__.startswith("depthsearch")
                and method != "hint"
            }
    return {
        name: f"a kind of {member.__base__.__name__}"
        if inspect.isclass(member) and issubclass(member, Exception)
        else signature(member.__init__ if name == "Scenario" else member)
        for name, member in names.items()
    }


def keys():
    """What each key accepts and its default, without the words and class names of the schema."""
    schema = ConfigFile.model_json_schema()

    def bare(node):
        if isinstance(node, list):
            return [bare(item) for item in node]
        if not isinstance(node, dict):
            return node
        if "$ref" in node:
            rest = {name: value for name, value in node.items() if name != "$ref"}
            return bare(schema["$defs"][node["$ref"].split("/")[-1]] | rest)
        return {name: bare(v) for name, v in node.items() if name not in ("title", "description")}

    described = {}
    for name, node in bare(schema["properties"]).items():
        if "properties" in node:
            described |= {f"{name}.{key}": value for key, value in node["properties"].items()}
        else:
            described[name] = node
    return {name: json.dumps(node, sort_keys=True) for name, node in described.items()}


def flags(command):
    words = [sys.executable, "-m", "depthsearch", command, "--help"]
    usage = subprocess.check_output(words, text=True).split("\n\n")[0]
    return sorted(set(re.findall(r"--[\w-]+", usage)))


def surface():
    tables = [step for step in STEPS.values() if isinstance(step, TableStep)]
    return {
        "python": python_names(),
        "keys": keys(),
        "order of keys": list(KEYS),
        "variables": {
            name: f"{variable.dtype.__name__} {variable.dims} {variable.attrs.get('units')}"
            for name, variable in VARIABLES.items()
        },
        "headings": {
            file: [name for column in columns for name in column.names]
            for table in tables
            for file, columns in table.columns.items()
        },
        "flags": {command: flags(command) for command in COMMANDS},
        "workflow": {"rules": sorted(RULES), "targets": sorted(TARGETS)},
    }


if __name__ == "__main__":
    RECORD.write_text(json.dumps(surface(), indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
