import pytest

from depthsearch import load_scenarios
from depthsearch.cli import main


@pytest.fixture
def imported(tmp_path, write, capsys):
    """Translate a file, or some text. It gives the scenario, and what was printed."""
    targets = (tmp_path / f"study{number}.yaml" for number in range(1000))

    def imported(given, name="foreign.txt"):
        source = write(name, given) if isinstance(given, str | bytes) else given
        imported.target = next(targets)
        main(["init", str(imported.target), "--from", str(source)])
        return load_scenarios(imported.target)[0], capsys.readouterr().out

    return imported


@pytest.fixture
def refusal(imported, tmp_path):
    def refusal(given, name="foreign.txt"):
        with pytest.raises(SystemExit) as caught:
            imported(given, name)
        assert not list(tmp_path.glob("study*"))
        assert str(caught.value).startswith("error: ") and name in str(caught.value)
        return str(caught.value)

    return refusal
