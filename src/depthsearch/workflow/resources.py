"""What to ask a cluster for. Both figures are several times the need, and double on each retry."""

import math

from depthsearch.config.sweep import Sweep


def memory_mb(sweep: Sweep, attempt: int) -> int:
    """Jobs hold one scenario at a time, so this follows the grid and the model, not the batch."""
    values = sweep.values
    size_bins = max(values("mass_bins" if sweep.is_thermal else "radius_bins"))
    cells = size_bins * max(values("sma_bins"))
    layers = 1 + max(sum(15 if r == "kopparapu" else 1 for r in rs) for rs in values("regions"))
    extra = 400 if _cost(sweep) > 1 else 0
    return math.ceil(600 + extra + cells * layers * 1e-3) * 2 ** (attempt - 1)


def runtime_minutes(sweep: Sweep, scenarios: int, attempt: int) -> int:
    seconds = 0.2 * scenarios * _cost(sweep) * max(1, max(sweep.values("sma_bins")) / 100)
    return math.ceil(5 + seconds / 60) * 2 ** (attempt - 1)


def _cost(sweep: Sweep) -> float:
    """The slowest scenario's time, roughly, as a multiple of the default's."""
    values = sweep.values
    has_maps = any(getattr(limits, "pixel_scale_mas", None) for limits in values("limits"))
    if (
        has_maps
        or any(values("orbital_motion"))
        or any(values("errors"))
        or "catalog" in values("inclination")
    ):
        return 1000 * (10 if any(values("errors")) or sweep.has_spreads else 1)
    if sweep.is_thermal:  # each star is mapped by itself
        return 100 * max(1, max(values("mass_bins")) / 100)
    mapping = 10 if "exact" in values("detection") else 1
    mapping *= 4 if "lambert" in values("phase_function") else 1
    mapping *= 1 if values("eccentricity") == ("circular",) else 4
    mapping *= 30 if any(values("regions")) or any(values("yield_region")) else 1
    mapping *= 30 if "max_yield" in values("allocation") else 1
    if sweep.has_visits:  # orbits are sampled, whatever the planets
        mapping = 30 * max(values("max_visits"))
    if sweep.has_spreads:
        mapping *= 10
    if sweep.has_known_planets:
        mapping = max(mapping, 200)
    effort = max(values("genetic_population")) * max(values("genetic_generations"))
    genetic = effort / 30_000 if "genetic" in values("solver") else 0
    return mapping + genetic + (10 if "max_metric" in values("allocation") else 0)
