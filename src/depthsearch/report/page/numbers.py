"""Numbers as the page's data hold them."""

import math
from typing import Any


def rounded(value: Any) -> Any:
    """A float to five digits, or None where JSON has no such number. Other values are kept."""
    if not isinstance(value, float):
        return value
    return float(f"{value:.5g}") if math.isfinite(value) else None
