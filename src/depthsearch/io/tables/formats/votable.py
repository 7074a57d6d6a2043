"""VOTables. Only the chosen table's rows are parsed."""

import html
import io
import re
from functools import partial

from depthsearch.errors import InputError
from depthsearch.io.tables.cells import Cells, too_many_bytes, too_many_rows
from depthsearch.io.tables.formats.astropy_tables import cells_of
from depthsearch.io.tables.formats.parts import MAX_PACKED_BYTES, Part, Request, read_best

_FIELD_NAME = re.compile(r"""<(?:\w+:)?FIELD\b[^>]*?\sname\s*=\s*(["'])(.*?)\1""")


def read_votable(text: str, request: Request) -> Cells:
    # The text is decoded already, so the encoding that it declares no longer holds.
    text = re.sub(r"(?s)\A\s*<\?xml.*?>|<!--.*?-->", "", text)

    def read_table(place: int, source: str) -> Cells:
        too_many_rows(source.count("<TR"), request.max_rows)
        if re.search(r"STREAM\b[^>]*\shref\s*=", source):
            raise InputError("its rows are in another file, which it links to. Give that file.")
        if "<STREAM" in source:
            too_many_bytes(len(source), MAX_PACKED_BYTES)
        return _parse(text, place, request)

    parts = []
    for place, source in enumerate(re.split(r"<(?:\w+:)?TABLE\b", text)[1:]):
        headings = [html.unescape(name) for _, name in _FIELD_NAME.findall(source)]
        read = partial(read_table, place, source)
        parts.append(Part(f"table {place + 1}", request.count_known(headings), read))
    if not parts:
        return _parse(text, 0, request)  # Astropy says what is wrong with it
    return read_best(parts, "VOTable")


def _parse(text: str, place: int, request: Request) -> Cells:
    from astropy.io import votable

    document = votable.parse(io.BytesIO(text.encode()), table_number=place, verify="ignore")
    return cells_of(document.get_table_by_index(place).to_table(use_names_over_ids=True), request)
