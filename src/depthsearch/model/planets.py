"""What is assumed about planets, apart from how many there are."""

from dataclasses import dataclass

from depthsearch.model.albedo import AlbedoCurve


@dataclass(frozen=True)
class Planets:
    """Each field is the configuration key of its name."""

    albedo: float | AlbedoCurve
    phase_function: str
    eccentricity: str
    rayleigh_sigma: float
    beta_shape: tuple[float, float]
    detection: str
