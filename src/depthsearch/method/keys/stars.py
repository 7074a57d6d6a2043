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
"""The built-in catalogue."""


class StarSettings(Section):
    """The method's keys under `stars`."""

    section_name = "stars"

    catalog: Annotated[
        File, Key(SELECTION + HOSTS_DUST, built_in=("exocat",), built_in_files={"exocat": EXOCAT})
    ] = "exocat"
    """`exocat` (ExoCat-1), or a file."""
    spectral_types: Annotated[SpectralTypes, Key(SELECTION_AND_OCCURRENCE)] = ("F", "G", "K")
    """The types to keep, from O, B, A, F, G, K, M, `other` and `unknown`; or `all`."""
    luminosity_classes: Annotated[LuminosityClasses, Key(SELECTION)] = "all"
    """The classes to keep, from I to VI and `unknown`; or `all`. Dwarfs are V, and giants III."""
    exclude_binaries: Annotated[bool, Key(SELECTION)] = True
    """Drop stars that have a companion's separation, or a binary flag."""
    max_distance_pc: Annotated[Positive | None, Key(SELECTION, "pc", "greatest distance")] = None
    """Drop stars that are farther than this."""
    max_v_mag: Annotated[Magnitude | None, Key(SELECTION, "mag", "faintest V")] = None
    """Drop stars that are fainter than this in V."""
    companions: Annotated[Literal["ignored", "stray_light"], Key(PHOTONS, is_unpublished=True)] = (
        "ignored"
    )
    """`stray_light` adds the light of a companion with a known separation and Δmag."""
    stellar_diameters: Annotated[Literal["ignored", "resolved"], Key(PHOTONS)] = "ignored"
    """`resolved` gives each star the starlight that a package lists for its angular diameter."""
    include: Annotated[Names | None, Key(SELECTION, built_in=())] = None
    """Use only these stars, of any type, binary or not: a list, or a file with a name a line."""
    exclude: Annotated[Names | None, Key(SELECTION, built_in=())] = None
    """Never use these stars: a list, or a file with a name a line."""
    subsample: Annotated[
        Subsample | None, Key(SELECTION + DETECTIONS, value_captions={"none": "All stars"})
    ] = None
    """Cuts that named stars do not skip: `spectral_types`, and ranges of `distance_pc`, `age_myr`
    and `mass_sun`. It takes a `label`, and its own `detected`."""
    known_exozodis: Annotated[
        KnownDust | None, Key(DUST_SPREAD + OWN_DUST, caption="known dust", is_spread=True)
    ] = None
    """Stars whose dust is known, each with its level, as in `{HIP 16537: 297}`. Without
    `stellar_dust: known`, it changes only the count's distribution."""
    stellar_dust: Annotated[Literal["uniform", "known"], Key(PHOTONS, is_unpublished=True)] = (
        "uniform"
    )
    """With `known`, a star's level in `known_exozodis`, or else in its catalogue's column
    `exozodis`, replaces the key `exozodis` everywhere."""
