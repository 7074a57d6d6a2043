"""`depthsearch init` writes configurations that pass `depthsearch check`."""

import pytest

from depthsearch.cli import main
from depthsearch.engine.workflow.locations import EXAMPLES
from depthsearch.scenarios.presets import PRESETS
from tests.conftest import ROOT


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "start", [*(("--example", name) for name in EXAMPLES), *(("--preset", p) for p in PRESETS)]
)
def test_what_it_writes_is_in_order_and_raises_no_warning(start, capsys):
    main(["init", "new/mine.yaml", *start])
    main(["check", "new/mine.yaml"])
    output = capsys.readouterr().out
    assert "All is in order" in output and "Warning" not in output


def test_an_example_overwrites_nothing(tmp_path):
    main(["init", "--example", "roman"])
    main(["init", "again.yaml", "--example", "roman"])
    (tmp_path / "roman/known_planets.csv").write_text("mine")
    with pytest.raises(SystemExit, match=r"known_planets\.csv: it exists already"):
        main(["init", "third.yaml", "--example", "roman"])
    assert (tmp_path / "roman/known_planets.csv").read_text() == "mine"
    assert not (tmp_path / "third.yaml").exists()


def test_the_reference_lists_every_example():
    page = (ROOT / "docs" / "configuration.md").read_text(encoding="utf-8")
    assert all(f"[`{name}`](" in page for name in EXAMPLES)
