"""All that a release made public is still there. It may be added to, and never changed."""

import json
import subprocess
import sys

import pytest

from depthsearch.scenarios.keys import KEYS
from tests.public_surface import RECORD, surface

RELEASED = json.loads(RECORD.read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def present():
    return surface()


@pytest.mark.parametrize("part", ["python", "keys", "variables"])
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
