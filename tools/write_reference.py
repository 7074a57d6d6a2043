"""Rewrite the schema and the tables of config/README.md from the model of the keys."""

from pathlib import Path

from depthsearch.config.reference import json_schema, reference_tables

ROOT = Path(__file__).parents[1]
MARK = "<!-- Written by tools/write_reference.py from here on. -->\n"


def generated() -> dict[Path, str]:
    page = ROOT / "config" / "README.md"
    prose = page.read_text(encoding="utf-8").partition(MARK)[0]
    schema = ROOT / "workflow" / "schemas" / "config.schema.json"
    return {page: prose + MARK + reference_tables(), schema: json_schema()}


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, encoding="utf-8")
