"""The keys under `instrument`."""

from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Field

from depthsearch.config.declaration import Key, only
from depthsearch.config.section import Section
from depthsearch.config.study import equals, is_over, is_set, is_unset
from depthsearch.config.uses import (
    DUST_SPREAD,
    FRAMES,
    IS_ANALOGUE,
    NO_NOISE_FLOOR,
    ONE_BAND,
    OTHER_WAVELENGTHS,
    OWN_DUST,
    PHOTONS,
    PIXELS,
    PROPOSING,
    SELECTION,
    WITH_DUST_SPREAD,
)
from depthsearch.config.values import (
    Fraction,
    FractionCurve,
    Magnitude,
    NonNegative,
    Number,
    Positive,
    PositiveCurve,
)
from depthsearch.method.keys.values import Bands, HostsOrLevels, NameOrDesign, NoiseRate

_CORONAGRAPHS = (
    *("wfirst-hlc", "wfirst-hlc-2016", "hwo-vortex", "constant"),
    *("roman-hlc-optimistic", "roman-hlc-conservative"),
)


def _package_files(path: str) -> list[str]:
    """The files of a yield input package's folder, or else the one file that a path names."""
    # The reader needs the keys, so it cannot be imported while they are being declared.
    from depthsearch.method.readers.coronagraphs.package.files import files_on_disk

    return files_on_disk(path)


_CURVE = Key(PHOTONS, built_in=(), files_of=_package_files, shapes_curves=True)
_HAS_DUST = is_over("exozodis", 0)


class InstrumentSettings(Section):
    """The method's keys under `instrument`."""

    section_name = "instrument"

    coronagraph: Annotated[
        NameOrDesign,
        Key(
            PHOTONS,
            built_in=_CORONAGRAPHS,
            files_of=_package_files,
            value_captions={},
            shapes_curves=True,
        ),
    ] = "wfirst-hlc"
    """`wfirst-hlc-2016`, `wfirst-hlc`, `roman-hlc-optimistic`, `roman-hlc-conservative`,
    `hwo-vortex`, `constant`, a table, or a yield input package as a folder or a zip.
    A path may hold `{jitter_mas}`."""
    jitter_mas: Annotated[NonNegative, Key(PHOTONS, "mas", "jitter", shapes_curves=True)] = 0.4
    """RMS pointing jitter."""
    iwa_lod: Annotated[
        Positive | None,
        Key(
            only(PHOTONS, is_unset("iwa_mas")),
            "λ/D",
            "IWA",
            "inner working angle",
            shapes_curves=True,
        ),
    ] = None
    """Inner working angle. By default the smallest separation at which the coronagraph has half its
    peak throughput."""
    owa_lod: Annotated[
        Positive | None,
        Key(
            only(PHOTONS, is_unset("owa_mas")),
            "λ/D",
            "OWA",
            "outer working angle",
            shapes_curves=True,
        ),
    ] = None
    """Outer working angle. By default the largest separation at which the coronagraph has half its
    peak throughput."""
    iwa_mas: Annotated[
        Positive | None,
        Key(PHOTONS, "mas", "IWA", "inner working angle", shapes_curves=True, is_unpublished=True),
    ] = None
    """Inner working angle on the sky at `wavelength_nm`. It takes the place of `iwa_lod`."""
    owa_mas: Annotated[
        Positive | None,
        Key(PHOTONS, "mas", "OWA", "outer working angle", shapes_curves=True, is_unpublished=True),
    ] = None
    """Outer working angle on the sky at `wavelength_nm`. It takes the place of `owa_lod`."""
    angles: Annotated[Literal["scaled", "fixed"], Key(OTHER_WAVELENGTHS)] = "scaled"
    """How the working angles and the curves change from `wavelength_nm` to other bands and to the
    spectra. `scaled` angles grow in proportion to the wavelength, as a coronagraph's do. `fixed`
    angles stay the same on the sky, as a starshade's do."""
    contrast: Annotated[FractionCurve | None, replace(_CURVE, takes_function=True)] = None
    """Raw contrast, in place of the coronagraph's: a number, a file, or a function of your own. A
    file with a column `v_mag` or `name` gives different stars different curves."""
    contrast_stability: Annotated[
        FractionCurve | None,
        Key(
            only(PHOTONS, NO_NOISE_FLOOR),
            built_in=(),
            files_of=_package_files,
            shapes_curves=True,
            is_unpublished=True,
        ),
    ] = None
    """ΔC, the change in the speckles between the target and the reference star, which sets the
    noise floor: a number or a file. By default the coronagraph's own ΔC, or else its raw contrast.
    """
    core_throughput: Annotated[FractionCurve | None, _CURVE] = None
    """The fraction of a planet's light on the primary mirror that reaches the core of its image: a
    number or a file."""
    core_area_lod2: Annotated[
        PositiveCurve | None,
        Key(
            PHOTONS, "(λ/D)²", "core area", built_in=(), files_of=_package_files, shapes_curves=True
        ),
    ] = None
    """Solid angle of the core of a planet's image: a number or a file."""
    occulter_transmission: Annotated[FractionCurve | None, _CURVE] = None
    """The coronagraph's transmission for extended light, such as the zodi: a number or a file."""
    core_threshold: Annotated[
        Number,
        Field(ge=0.01, le=0.99),
        Key(only(PHOTONS, is_unset("core_radius_lod")), shapes_curves=True),
    ] = 0.3
    """For a yield input package: the core is the pixels above this fraction of a planet's peak, as
    in AYO."""
    core_radius_lod: Annotated[
        Annotated[Number, Field(ge=0.1, le=10)] | None,
        Key(PHOTONS, "λ/D", "core radius", shapes_curves=True),
    ] = None
    """For a yield input package: the core is a circle of this radius, as in EXOSIMS. It takes the
    place of `core_threshold`."""
    contrast_factor: Annotated[Positive, Key(PHOTONS + PROPOSING, shapes_curves=True)] = 1.0
    """Multiplies the raw contrast of any coronagraph, or the limits of `contrast_curves`."""
    contrast_floor: Annotated[Number, Field(ge=0, le=1), Key(PHOTONS, shapes_curves=True)] = 0.0
    """The best raw contrast that is allowed. It is applied after `contrast_factor`."""
    diameter_m: Annotated[
        Positive, Key(SELECTION + PHOTONS, "m", "diameter", shapes_curves=True)
    ] = 2.4
    """Diameter of the primary mirror."""
    obscuration: Annotated[Number, Field(ge=0, lt=1), Key(PHOTONS)] = 0.0
    """The fraction of the primary mirror's area that is blocked."""
    wavelength_nm: Annotated[
        Positive, Key(SELECTION + PHOTONS, "nm", "wavelength", shapes_curves=True)
    ] = 550.0
    """Central wavelength of the imaging band: from 380 to 1000, or from 350 to 1700 with `fluxes:
    photometry`. Angles in mas or arcseconds hold at this wavelength, even with `detection_bands`.
    """
    bandwidth: Annotated[Fraction, Key(PHOTONS)] = 0.1
    """Fractional width of the imaging band, Δλ/λ."""
    quantum_efficiency: Annotated[Fraction, Key(PHOTONS)] = 0.91
    """The detector's quantum efficiency, in electrons per photon."""
    optics_throughput: Annotated[Fraction, Key(ONE_BAND)] = 0.633
    """Throughput of mirrors and filters, without the coronagraph."""
    throughput_factor: Annotated[Positive, Key(PHOTONS)] = 1.0
    """Multiplies the throughput of the optics in every imaging band and for every spectrum."""
    detection_bands: Annotated[
        Bands | None, Key(PHOTONS, caption="bands", shapes_curves=True, is_unpublished=True)
    ] = None
    """Lists of `wavelength_nm` and `optics_throughput`, in place of those two keys. Each star is
    imaged in the band that suits it. It needs an optimised `allocation` or a `plan`."""
    core_pixels: Annotated[Positive, Key(PIXELS)] = 14.3
    """Detector pixels in the core of a planet's image."""
    dark_current_per_s: Annotated[NonNegative, Key(PHOTONS, "s-1", "dark current")] = 9e-5
    """Dark current, in electrons per pixel per second."""
    clock_induced_charge: Annotated[NonNegative, Key(PHOTONS)] = 3e-3
    """Clock-induced charge, in electrons per pixel per frame."""
    read_noise: Annotated[NonNegative, Key(PHOTONS)] = 0.0
    """Read noise, in RMS electrons per pixel per frame."""
    frame_time_s: Annotated[Positive, Key(FRAMES, "s", "frame time")] = 1000.0
    """Exposure time of one frame. With `photon_counting`, that of the longest frame."""
    excess_noise_factor: Annotated[Number, Field(ge=1, le=100), Key(only(PHOTONS, IS_ANALOGUE))] = (
        1.0
    )
    """The detector's excess noise. Its square multiplies every variance but read noise."""
    photon_counting: Annotated[bool, Key(PHOTONS, is_unpublished=True)] = False
    """Model Roman's detector, which counts photons in frames that suit each star's light."""
    reference_v_mag: Annotated[
        Magnitude | None, Key(PHOTONS, "mag", "reference V", is_unpublished=True)
    ] = None
    """V magnitude of a reference star, with B−V = 0, whose image is subtracted. That adds noise. By
    default there is none."""
    reference_time: Annotated[Positive, Key(only(PHOTONS, is_set("reference_v_mag")))] = 0.25
    """Time on the reference star divided by time on the target. It is not charged to the budget, so
    include it in `overhead_factor`."""
    zodi_mag_arcsec2: Annotated[
        Magnitude,
        Key(only(PHOTONS, equals("zodi", "uniform")), "mag arcsec-2", "zodi", "zodiacal light"),
    ] = 23.0
    """Surface brightness of the local zodiacal light."""
    exozodi_mag_arcsec2: Annotated[
        Magnitude,
        Key(
            only(PHOTONS, _HAS_DUST) + OWN_DUST + WITH_DUST_SPREAD,
            "mag arcsec-2",
            "exozodi",
            "light of one exozodi",
        ),
    ] = 22.0
    """Surface brightness of one exozodi."""
    exozodis: Annotated[NonNegative, Key(PHOTONS)] = 1.0
    """Level of exozodiacal dust around each star, in zodis."""
    exozodi_levels: Annotated[HostsOrLevels | None, Key(DUST_SPREAD, is_spread=True)] = None
    """A distribution of dust levels, from which each star draws its own for the count's
    distribution: `hosts` for the HOSTS survey's fit, or a mapping of `values` and `weights`."""
    fluxes: Annotated[Literal["colour_fit", "photometry"], Key(PHOTONS, is_unpublished=True)] = (
        "colour_fit"
    )
    """How a star's flux in the band is found: from V and B−V (`colour_fit`), or from a blackbody
    adjusted to pass through its B, V, J, H and K (`photometry`)."""
    zodi: Annotated[
        Literal["uniform", "by_latitude", "by_date"],
        Key(PHOTONS, caption="zodi model", is_unpublished=True),
    ] = "uniform"
    """Model of the local zodiacal light. `uniform` uses `zodi_mag_arcsec2`. `by_latitude` follows
    the star's ecliptic latitude. `by_date` plans as `by_latitude` does, and also follows the Sun in
    schedules and for known planets."""
    exozodi: Annotated[
        Literal["uniform", "irradiated"], Key(PHOTONS, caption="exozodi model", is_unpublished=True)
    ] = "uniform"
    """Model of the exozodiacal light. `uniform` is the same everywhere. `irradiated` follows the
    star's brightness, and falls as the square of the separation."""
    extra_noise: Annotated[
        NoiseRate, Key(PHOTONS, "1/s", built_in=(), takes_function=True, is_unpublished=True)
    ] = 0.0
    """A further background in the planet's core, in electrons per second, such as a starshade's
    solar glint: a number, a file, or a function of your own. It is counted like the zodiacal light,
    in images and in each element of a spectrum."""
    background_factor: Annotated[Number, Field(ge=1, le=100), Key(PHOTONS, is_unpublished=True)] = (
        1.0
    )
    """Multiplies the variance of all backgrounds: 2 where a reference image is subtracted."""
