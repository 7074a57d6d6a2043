"""The keys under `stars`."""

from pathlib import Path
from typing import Annotated, Literal

from depthsearch.config.declaration import Key
from depthsearch.config.section import Section
from depthsearch.config.uses import (
    DETECTIONS,
    DUST_SPREAD,
    HOSTS_DUST,
    OWN_DUST,
    PHOTONS,
    SELECTION,
    SELECTION_AND_OCCURRENCE,
)
from depthsearch.config.values import (
    File,
    Magnitude,
    Names,
    Positive,
)
from depthsearch.method.keys.values import KnownDust, LuminosityClasses, SpectralTypes, Subsample

EXOCAT = Path(__file__).parents[2] / "data" / "exocat.csv"
"""The file of the built-in catalogue, ExoCat-1."""


class StarSettings(Section):
    """The method's keys under `stars`."""

    section_name = "stars"

    catalog: Annotated[
        File, Key(SELECTION + HOSTS_DUST, built_in=("exocat",), built_in_files={"exocat": EXOCAT})
    ] = "exocat"
    """The star catalogue: the built-in `exocat` (ExoCat-1), or a file."""
    spectral_types: Annotated[SpectralTypes, Key(SELECTION_AND_OCCURRENCE)] = ("F", "G", "K")
    """The spectral types to keep, from O, B, A, F, G, K, M, `other` and `unknown`; or `all`."""
    luminosity_classes: Annotated[LuminosityClasses, Key(SELECTION)] = "all"
    """The luminosity classes to keep, from I to VI and `unknown`; or `all`. Dwarfs are V, and
    giants III."""
    exclude_binaries: Annotated[bool, Key(SELECTION)] = True
    """Drop the stars for which the catalogue gives a companion's separation or a binary flag."""
    max_distance_pc: Annotated[Positive | None, Key(SELECTION, "pc", "greatest distance")] = None
    """Drop stars that are farther than this."""
    max_v_mag: Annotated[Magnitude | None, Key(SELECTION, "mag", "faintest V")] = None
    """Drop stars that are fainter than this in V."""
    companions: Annotated[Literal["ignored", "stray_light"], Key(PHOTONS, is_unpublished=True)] = (
        "ignored"
    )
    """`stray_light` adds the noise from a companion whose separation and Δmag the catalogue gives.
    `ignored` does not."""
    stellar_diameters: Annotated[Literal["ignored", "resolved"], Key(PHOTONS)] = "ignored"
    """`resolved` gives each star the leaked starlight that a yield input package lists for its
    angular diameter. With `ignored`, stars are points."""
    include: Annotated[Names | None, Key(SELECTION, built_in=())] = None
    """Use only these stars, whatever their type and even if they are binaries: a list of names, or
    a file with one name on each line."""
    exclude: Annotated[Names | None, Key(SELECTION, built_in=())] = None
    """Never use these stars: a list of names, or a file with one name on each line."""
    subsample: Annotated[
        Subsample | None, Key(SELECTION + DETECTIONS, value_captions={"none": "All stars"})
    ] = None
    """Cuts that apply even to stars named by `include`, `plan` or `limits`: `spectral_types`, and
    ranges of `distance_pc`, `age_myr` and `mass_sun`. It may have a `label`, and its own
    `detected`."""
    known_exozodis: Annotated[
        KnownDust | None, Key(DUST_SPREAD + OWN_DUST, caption="known dust", is_spread=True)
    ] = None
    """Stars whose exozodiacal dust is known, each with its level in zodis, as in `{HIP 16537:
    297}`. Without `stellar_dust: known`, this changes only the count's distribution."""
    stellar_dust: Annotated[Literal["uniform", "known"], Key(PHOTONS, is_unpublished=True)] = (
        "uniform"
    )
    """With `uniform`, every star has the dust of the key `exozodis`. With `known`, a star has its
    own level from `known_exozodis`, or else from the catalogue's column `exozodis`."""
