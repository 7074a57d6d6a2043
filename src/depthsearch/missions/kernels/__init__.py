"""The missions' innermost loops, compiled by Numba.

`orbits` follows sampled planets round their orbits, and times or maps them. `visits` is the step of
the optimiser. Importing either loads Numba and the compiled code, which takes a third of a second,
so callers import them inside their functions, and studies without missions never do.

Numba notices an edit only to a function's own file. So a compiled function must call no compiled
function of another file.
"""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar, cast, get_type_hints

import numpy as np
from numpy.typing import NDArray

# The types of compiled functions' arguments, each with its name in Numba. Arrays are contiguous,
# and the digit is the number of axes.
Whole = Annotated[int, "int64"]
Real = Annotated[float, "float64"]
Singles1 = Annotated[NDArray[np.float32], "float32[::1]"]
Singles2 = Annotated[NDArray[np.float32], "float32[:, ::1]"]
Singles3 = Annotated[NDArray[np.float32], "float32[:, :, ::1]"]
Floats1 = Annotated[NDArray[np.float64], "float64[::1]"]
Floats2 = Annotated[NDArray[np.float64], "float64[:, ::1]"]
Floats3 = Annotated[NDArray[np.float64], "float64[:, :, ::1]"]
Ints1 = Annotated[NDArray[np.intp], "intp[::1]"]
Ints2 = Annotated[NDArray[np.intp], "intp[:, ::1]"]
Levels3 = Annotated[NDArray[np.int8], "int8[:, :, ::1]"]
Orbits = Annotated[tuple[Any, ...], "UniTuple(float32[::1], 4)"]
"""Each planet's sin i, mean anomaly at day 0, eccentricity and periapsis, as in `SampledOrbits`.
The eccentricities are an empty array if all the orbits are circular."""
Tables = Annotated[tuple[Any, ...], f"Tuple(({'float32[::1], ' * 2}{'float32[:, ::1], ' * 3}))"]
"""The first five fields of `TimeTables`."""

_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",  # division by 0 gives infinity, which stands for "never detected"
    "fastmath": {"contract", "reassoc", "nsz"},  # reorders sums, but keeps infinities
    "nogil": True,
}
# Freeing one large block makes the GNU C library keep freed memory of up to that size for reuse.
# Without this, a seventh of a plan's time goes on asking the system for the same pages again.
np.empty(32_000_000, np.uint8)

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile a function for the types that annotate its arguments, and cache the result on disk.

    The cache is beside the source, or else in the user's cache folder. If neither can be written,
    each process compiles the function again.
    """
    from numba import njit

    hints = get_type_hints(function, include_extras=True)
    types = "".join(f"{hint.__metadata__[0]}, " for name, hint in hints.items() if name != "return")
    try:
        return cast(Function, njit(f"({types})", cache=True, **_OPTIONS)(function))
    except (RuntimeError, OSError):  # Numba found no folder for the cache, or could not write there
        return cast(Function, njit(f"({types})", **_OPTIONS)(function))


def helper(function: Function) -> Function:
    """Mark a function that only compiled functions call. It is compiled and cached with them."""
    from numba import njit

    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": True}
    return cast(Function, njit(**options)(function))
