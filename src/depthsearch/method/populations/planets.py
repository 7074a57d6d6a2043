"""What is assumed about planets, apart from how many there are."""

from dataclasses import dataclass
from functools import cached_property

from depthsearch.method.populations.albedo import AlbedoCurve
from depthsearch.method.populations.sampled_planets import Orbits
from depthsearch.numerics import orbits
from depthsearch.numerics.units import Floats, Singles


@dataclass(frozen=True)
class Planets:
    """Each field is the configuration key of its name."""

    albedo: float | AlbedoCurve
    phase_function: str
    eccentricity: str
    rayleigh_sigma: float
    beta_shape: tuple[float, float]
    gaussian_sigma: float
    detection: str

    @property
    def phase(self) -> orbits.PhaseAmplitude:
        return orbits.lambert if self.phase_function == "lambert" else orbits.quasi_lambert

    @cached_property
    def eccentricities(self) -> Floats | None:
        """Equally likely values; None for circular orbits."""
        match self.eccentricity:
            case "rayleigh":
                return orbits.rayleigh_nodes(self.rayleigh_sigma)
            case "beta":
                return orbits.beta_nodes(*self.beta_shape)
            case "gaussian":
                return orbits.gaussian_nodes(self.gaussian_sigma)
            case "uniform":
                return orbits.uniform_nodes()
        return None

    def sample_orbits(self, points: Singles) -> Orbits:
        """Orbits from (4, n) uniform numbers. Circular ones use only the first two."""
        return Orbits.isotropic(points, self.phase, self.eccentricities)
