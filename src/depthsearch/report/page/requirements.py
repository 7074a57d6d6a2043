"""The page's tables of what the goal takes."""

from pathlib import Path
from typing import Any

from depthsearch.report.page.sections import Page
from depthsearch.report.tables.formats import body_rows
from depthsearch.report.tables.requirements import requirement_blocks


def requirement_data(path: Path | None, page: Page) -> dict[str, Any]:
    tables = [(block.title, body_rows(block)) for block in requirement_blocks(page.results.yields)]
    return {"requirements": tables} if tables else {}
