"""The results table as a figure."""

from matplotlib.figure import Figure

from depthsearch.notes import Note
from depthsearch.paper.as_published import NOTE
from depthsearch.report.figures.style import PAGE_WIDTH, literal
from depthsearch.report.tables.formats import Block, body_rows, heading_spans

_WORDS = 0.43  # of the width, for the two columns of names


def table_figure(block: Block, notes: list[Note]) -> Figure:
    rows, levels = body_rows(block), len(block.headings[0])
    height = levels + len(rows)
    figure = Figure(figsize=(PAGE_WIDTH, 0.5 + 0.2 * height))
    axis = figure.subplots()
    axis.set(xlim=(0, 1), ylim=(height - 0.4, -0.6))
    axis.set_axis_off()
    step = (1 - _WORDS) / len(block.headings)
    centres = [_WORDS + step * (place + 0.5) for place in range(len(block.headings))]

    def write(x: float, y: int, text: str, align: str = "center", bold: bool = False) -> None:
        weight = "bold" if bold else "normal"
        axis.text(x, y, literal(text), ha=align, va="center", fontsize=9, weight=weight)

    for level in range(levels):
        first = 0
        for text, span in heading_spans(block, level):
            write(sum(centres[first : first + span]) / span, level, text)
            first += span
    ours = False
    for y, (group, line, *cells) in enumerate(rows, levels):
        if group:
            axis.axhline(y - 0.5, color="black", linewidth=0.5)
            ours = not group.startswith("Savransky")
        write(0, y, group, "left")
        write(0.235, y, line, "left")
        for x, cell in zip(centres, cells, strict=True):
            write(x, y, cell, bold=ours and line.startswith("Total"))
    for edge in (-0.5, height - 0.5):
        axis.axhline(edge, color="black", linewidth=0.9)
    if NOTE in notes:
        figure.supxlabel(literal(NOTE, 135), fontsize=8)
    return figure
