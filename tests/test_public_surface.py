"""All that a release made public is still there. It may be added to, and never changed."""

import json
import subprocess
import sys

import pytest

from depthsearch import Scenario
from depthsearch.scenarios.keys import KEYS
from tests.public_surface import RECORD, surface

RELEASED = json.loads(RECORD.read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def present():
    return surface()


def is_kept(released, present, name=""):
    """Whether a key's schema is as released, but for new choices and new optional entries."""
    if name in ("anyOf", "oneOf", "enum"):
        return all(any(is_kept(old, new) for new in present) for old in released)
    if not (isinstance(released, dict) and isinstance(present, dict)):
        return released == present
    if "enum" in released and "oneOf" in present:  # a choice of words now takes any text too
        takes_text = any(form.get("type") == "string" for form in present["oneOf"])
        return takes_text and released["default"] == present["default"]
    may_grow = name == "properties"  # "required" is compared beside it
    has_keys = released.keys() <= present.keys() if may_grow else released.keys() == present.keys()
    return has_keys and all(is_kept(old, present[key], key) for key, old in released.items())


def test_released_keys_take_what_they_took(present):
    for key, released in RELEASED["keys"].items():
        assert is_kept(json.loads(released), json.loads(present["keys"][key])), key


def test_a_narrower_key_is_noticed():
    released = {"default": 1, "anyOf": [{"type": "number"}, {"properties": {"a": {}}}]}
    for change in (
        {"default": 2},
        {"anyOf": [{"type": "number"}]},
        {"anyOf": [{"type": "number", "ge": 0}, {"properties": {"a": {}}}]},
        {"anyOf": [{"type": "number"}, {"properties": {"a": {}, "b": {}}, "required": ["b"]}]},
    ):
        assert not is_kept(released, released | change)


@pytest.mark.parametrize("part", ["python", "variables"])
def test_released_declarations_are_unchanged(present, part):
    assert {name: present[part].get(name) for name in RELEASED[part]} == RELEASED[part]


@pytest.mark.parametrize("part", ["headings", "flags", "workflow"])
def test_released_names_are_all_there_in_their_order(present, part):
    for owner, released in RELEASED[part].items():
        assert [name for name in present[part][owner] if name in released] == released, owner


def test_released_keys_keep_their_order():
    """`compare` changes keys in this order, so its numbers depend on it."""
    released = RELEASED["order of keys"]
    assert [key for key in KEYS if key in released] == released


def test_known_planets_is_the_function_whatever_is_imported_first():
    code = "import depthsearch.known_planets.results, depthsearch; print(depthsearch.known_planets)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).startswith("<function")


def test_released_choices_are_still_taken():
    for key, released in RELEASED["keys"].items():
        name = key.partition(".")[2]
        for choice in json.loads(released).get("enum", ()):
            assert Scenario(**{name: choice})[name] == choice
