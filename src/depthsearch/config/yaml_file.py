"""Read a YAML file without changing what was typed."""

import json
import re
from pathlib import Path
from typing import Any

import yaml

from depthsearch.config.encoding import read_text
from depthsearch.errors import InputError

MAX_CONFIG_BYTES = 100_000
"""Size of the largest configuration file that is read."""
NULLS = ("null", "Null", "NULL", "~")
"""The ways to write "no value" in YAML."""


class _TextLoader(yaml.SafeLoader):
    """A YAML loader that keeps every value except null as text, and refuses a repeated key.

    Each configuration key converts its own text. PyYAML would read 030 as 24 and the name 1.10 as
    1.1, and keep the last of two equal keys.
    """

    yaml_implicit_resolvers = {  # noqa: RUF012
        first: [(tag, form) for tag, form in resolvers if tag.endswith((":null", ":merge"))]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }
    """PyYAML's rules for guessing a value's type, reduced to those for null and for merge keys."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        """Build a dictionary from a YAML mapping, and raise an error if a key is repeated."""
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise yaml.MarkedYAMLError(None, None, f"'{key.value}' is repeated", key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def _replace_special_spaces(text: str) -> str:
    """Replace special spaces with plain ones in indentation and around YAML's punctuation.

    Text pasted from a web page has no-break spaces, which YAML takes as letters.
    """
    layout_spaces = r"(?m)(?:^|(?<=[:,\[{-]))[^\S\n\t]+|[^\S\n\t]+(?=[\]},#]|$)"
    return re.sub(layout_spaces, lambda spaces: " " * len(spaces[0]), text)


def read_yaml(path: Path) -> dict[str, Any]:
    """Return the mapping of keys in a configuration file. An empty file gives an empty mapping."""
    data = parse_yaml(read_text(path, MAX_CONFIG_BYTES), str(path))
    if not isinstance(data, dict | None):
        raise InputError(f"{path}: expected a mapping of keys, as `depthsearch init` writes")
    return data or {}


def parse_yaml(text: str, location: str) -> Any:
    """Parse YAML into lists, dictionaries, strings and None.

    ``location``, such as the file's path, begins any error message.
    """
    try:
        data = yaml.load(_replace_special_spaces(text), _TextLoader)
        # Aliases can make a small file stand for an enormous one.
        size = 0
        for piece in json.JSONEncoder(default=str, skipkeys=True).iterencode(data):
            if (size := size + len(piece)) > 2 * MAX_CONFIG_BYTES:
                raise InputError(f"{location}: it expands to over {2 * MAX_CONFIG_BYTES:,} bytes")
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{location}{line}: not valid YAML: {error.problem}") from None
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{location}: not valid YAML: {str(error).splitlines()[0]}") from None
    return data
