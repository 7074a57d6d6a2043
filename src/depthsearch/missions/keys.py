"""The keys of a mission with revisits or spectra."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from depthsearch.config.declaration import PLANNED, Key, Slows, only, slows_by
from depthsearch.config.section import Section
from depthsearch.config.uses import (
    CHOOSING_WITH_INSTRUMENT,
    FURTHER_SPECTRA,
    NO_NOISE_FLOOR,
    NOISE_PER_PIXEL,
    PLANNED_SPECTRA,
    REVISITING,
    SAMPLING,
    SPECTRA,
    TIMING,
)
from depthsearch.config.values import (
    NUMBER,
    TEXT,
    File,
    Fraction,
    Integer,
    NonNegative,
    Number,
    Positive,
    Settings,
    Text,
    by_form,
)


class SpectrumStep(Settings):
    """A spectrum that follows the first."""

    name: Text
    wavelength_nm: Positive
    """The red edge of the spectrum's band."""
    resolution: Annotated[Number, Field(ge=1, le=1e7)]
    snr: Positive
    throughput: Fraction
    pixels: Positive | None = None
    """Detector pixels in one spectral element. By default as many as for the first spectrum."""
    share: Fraction = 1.0
    """The fraction of planets that a decision tree sends to this step. It multiplies only
    the cost.
    """

    def describe(self) -> str:
        """A short text for labels and captions."""
        return self.name


def _named_apart(steps: tuple[SpectrumStep, ...]) -> tuple[SpectrumStep, ...]:
    """Return the steps if no two have the same name, and otherwise raise a ValueError."""
    names = [step.name for step in steps]
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"two steps are named '{name}'; each needs a name of its own")
    return steps


SpectrumSteps = Annotated[
    tuple[SpectrumStep, ...], Field(max_length=10), AfterValidator(_named_apart)
]

CountOrAll = Annotated[
    Annotated[Integer, Field(ge=1, le=11), NUMBER] | Annotated[Literal["all"], TEXT],
    by_form("a whole number or 'all'", numbers=True),
]

_VisitCount = Annotated[Integer, Field(ge=1, le=30)]


class VisitKeys(Section):
    """The keys under `survey` that set the visits."""

    section_name = "survey"

    min_visits: Annotated[
        _VisitCount, Key(REVISITING, caption="fewest visits", after="yield_region")
    ] = 1
    """The fewest visits that a target gets. It is lowered to `max_visits` if that is less."""
    max_visits: Annotated[
        _VisitCount,
        Key(
            CHOOSING_WITH_INSTRUMENT,
            caption="most visits",
            is_unpublished=True,
            slows=(Slows("planning visits", lambda visits: 30 * visits, PLANNED),),
        ),
    ] = 1
    """The most visits that a target gets. More than one needs `allocation: max_yield`."""
    min_detections: Annotated[
        Integer, Field(ge=1, le=30), Key(SAMPLING, caption="detections needed")
    ] = 1
    """How many times a planet must be imaged before it counts. The follow-up visits are paid for
    from the budget."""
    precursor_cm_per_s: Annotated[
        NonNegative | None,
        Key(
            PLANNED_SPECTRA,
            "cm/s",
            "precursor velocity",
            slows=(
                Slows("timing known planets", lambda least: 0 if least is None else 500, PLANNED),
            ),
        ),
    ] = None
    """Precursor radial velocities have already found every planet whose semi-amplitude is over
    this. 0 means that all planets are known."""
    plan: Annotated[
        File | None,
        Key(
            TIMING,
            built_in=(),
            is_unpublished=True,
            slows=slows_by("scoring visits", 180),
            after="blocked_windows",
        ),
    ] = None
    """A file of visits to score. No targets or times are then chosen."""


class SpectrumSettings(Section):
    """The keys under `spectra`."""

    section_name = "spectra"

    spectrum_nm: Annotated[
        Positive | None, Key(TIMING, "nm", "spectrum wavelength", is_unpublished=True)
    ] = None
    """Take a spectrum at this wavelength of each planet found in `yield_region`. It needs
    `allocation: max_yield` or a `plan`."""
    spectrum_resolution: Annotated[Number, Field(ge=1, le=1e7), Key(SPECTRA)] = 140.0
    """Spectral resolving power, λ/Δλ."""
    spectrum_snr: Annotated[Positive, Key(SPECTRA, caption="spectrum SNR")] = 5.0
    """Signal-to-noise ratio in one spectral element."""
    spectrum_throughput: Annotated[Fraction | None, Key(SPECTRA)] = None
    """Throughput of the optics for spectra. By default `optics_throughput`, or that of the nearest
    of `detection_bands`."""
    spectrum_post_processing: Annotated[
        Positive | None,
        Key(
            only(SPECTRA, NO_NOISE_FLOOR),
            caption="spectrum ι",
            title="spectra's post-processing gain",
        ),
    ] = None
    """The factor by which post-processing lowers the speckles in every spectrum. By default
    `post_processing`."""
    spectrum_pixels: Annotated[Positive | None, Key(only(SPECTRA, *NOISE_PER_PIXEL))] = None
    """Detector pixels in one spectral element. By default `core_pixels`."""
    spectrum_max_days: Annotated[Positive, Key(SPECTRA, "d", "longest spectrum")] = 60.0
    """The longest integration for one spectrum. A spectrum that needs longer is not taken, and
    costs nothing."""
    further_spectra: Annotated[
        SpectrumSteps,
        Key(
            TIMING,
            is_unpublished=True,
            slows=(Slows("planning visits", lambda steps: 1 + len(steps) / 2, PLANNED),),
        ),
    ] = ()
    """More spectra of each planet, taken in turn after the first. Each step has a `name`,
    `wavelength_nm`, `resolution`, `snr` and `throughput`. It may have `pixels`, and the `share` of
    the planets that need it."""
    spectra_needed: Annotated[CountOrAll, Key(FURTHER_SPECTRA, is_physical=False)] = "all"
    """How many spectra a planet must get in order to count, including the first; or `all`. It gets
    the later ones too while they are possible."""
    optics_temperature_k: Annotated[
        Annotated[Number, Field(ge=1, le=1000)] | None, Key(SPECTRA, "K", "optics temperature")
    ] = None
    """Temperature of the optics, whose thermal emission adds noise to each spectrum. Their
    emissivity is 1 − the spectrum's throughput. By default they are cold."""


SECTIONS = (
    VisitKeys,
    SpectrumSettings,
)
