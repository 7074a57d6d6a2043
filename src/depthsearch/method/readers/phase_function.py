"""Read a user's table of a phase function."""

import numpy as np

from depthsearch.config.values import Source, as_source
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.measure import measure
from depthsearch.io.tables.table import Table, cache_until_changed
from depthsearch.method.keys.values import PHASE_FUNCTIONS
from depthsearch.method.readers import curves
from depthsearch.notes import Note
from depthsearch.numerics.orbits import TabulatedPhase

_ANGLE = Quantity(
    "phase_angle",
    "phase_angle beta β alpha α angle",
    {"deg": (45, 180.1)},
    ("deg", "rad"),
    possible=(0, 180.1),  # π may be rounded up
    typical=np.max,
    is_told_by_values=True,
)
"""The column of phase angles, which are 0 at full phase."""
_PHASE = Quantity(
    "phase",
    "phase phase_function phi Φ brightness relative_brightness",
    {"ratio": (0.05, 30)},
    ("ratio", "percent"),
    default_unit="ratio",
    typical=np.max,
)
"""The column of brightness relative to full phase."""
_MAX_ROWS = 20_000
_END_TOLERANCE_DEG = 1
"""How far short of 0° and of 180° a table may end without a warning."""


def read_phase_function(given: str | Source) -> tuple[str | TabulatedPhase, list[Note]]:
    """Return the name of a built-in phase function or a user's table, and the notes on it."""
    source = as_source(given)
    return (source.path, []) if source.path in PHASE_FUNCTIONS else _read_file(source)


@cache_until_changed
def _read_file(source: Source) -> tuple[TabulatedPhase, list[Note]]:
    """Return the phase function in a file, and the notes on the file."""
    return Table.open(source, [_ANGLE, _PHASE], _MAX_ROWS).read_by(_read_table)


def _read_table(table: Table) -> tuple[TabulatedPhase, list[Note]]:
    """Return the phase function in an open table, and the notes on the table."""
    angle_column = table.require(_ANGLE)
    phase_column = curves.value_column(table, _PHASE, separation=_ANGLE)
    angles_deg = measure(table, angle_column).values
    phase = measure(table, phase_column).values
    table.stop_if_wrong()

    order = np.argsort(angles_deg, kind="stable")
    angles_deg, phase = angles_deg[order], phase[order]
    if (clashing := order[1:][(np.diff(angles_deg) == 0) & (np.diff(phase) != 0)]).size:
        table.problem("this phase angle comes twice, with two values of phase", clashing[0])
    if angles_deg[0] == angles_deg[-1]:
        table.problem("a phase function needs at least two phase angles")
    if not phase.any():
        table.problem("its phase is 0 at every angle, so no planet would shine")
    table.stop_if_wrong()

    if angles_deg[0] > _END_TOLERANCE_DEG or angles_deg[-1] < 180 - _END_TOLERANCE_DEG:
        table.warn(
            f"it runs only from {angles_deg[0]:.4g}° to {angles_deg[-1]:.4g}°. Other phase angles "
            "take the value at the nearer end.",
            "phase_function_incomplete",
        )
    if angles_deg[0] <= _END_TOLERANCE_DEG and abs(phase[0] - 1) > 0.02:
        table.warn(
            f"it is {phase[0]:.3g} at full phase (0°), and not 1. It is used as it stands, so the "
            f"geometric albedo is in effect {phase[0]:.3g} times `albedo`.",
            "phase_function_not_normalised",
        )
    return TabulatedPhase(tuple(angles_deg.tolist()), tuple(phase.tolist())), table.notes
