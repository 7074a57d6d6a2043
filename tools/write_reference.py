"""Rewrite the schema, and the tables of keys and columns, from their declarations."""

from pathlib import Path

from depthsearch.engine.workflow.declared import STEPS
from depthsearch.jobs.steps import TableStep
from depthsearch.report.columns import column_tables
from depthsearch.scenarios.reference import json_schema, reference_tables

ROOT = Path(__file__).parents[1]
MARK = "<!-- Written by tools/write_reference.py from here on. -->\n"


def generated() -> dict[Path, str]:
    tables = [step for step in STEPS.values() if isinstance(step, TableStep)]
    files = {file: columns for table in tables for file, columns in table.columns.items()}
    keys = ROOT / "config" / "README.md"
    columns = ROOT / "docs" / "columns.md"
    return {
        keys: _prose_of(keys) + reference_tables(),
        columns: _prose_of(columns) + column_tables(files),
        ROOT / "workflow" / "schemas" / "config.schema.json": json_schema(),
    }


def _prose_of(page: Path) -> str:
    return page.read_text(encoding="utf-8").partition(MARK)[0] + MARK


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, encoding="utf-8")
