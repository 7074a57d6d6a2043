import pytest

from depthsearch import run_scenario
from tests.young_survey import CURVE, MODEL, STARS, SURVEY


@pytest.fixture
def run(write, tmp_path, monkeypatch):
    """Run the survey with some of its files replaced, and its mappings extended."""
    monkeypatch.chdir(tmp_path)

    def run(files=None, /, **keys):
        for name, text in (
            {"stars": STARS, "limits": CURVE, "model": MODEL} | (files or {})
        ).items():
            write(name, text)
        for key, path in (("limits", "limits"), ("evolution", "model"), ("catalog", "stars")):
            if isinstance(keys.get(key), dict):
                keys[key] = {"path": path} | keys[key]
        return run_scenario(SURVEY, **keys)

    return run
