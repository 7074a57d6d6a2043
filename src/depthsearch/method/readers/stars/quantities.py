"""The quantities that a star catalogue can hold: their usual headings, units and plausible values.

Those from NAME to BINARY are read from every catalogue. Most of the others are read only for a
scenario that needs them.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from depthsearch.config.units import normalise_name
from depthsearch.io.tables.columns import Quantity, Range


def magnitude_quantity(
    key: str, names: str, plausible: Range = (-3, 22), faintest: float = 40
) -> Quantity:
    """Describe a column of magnitudes, whose usual headings `names` are separated by spaces.

    `plausible` is the range of a real column's median, and no cell may be fainter than `faintest`.
    """
    return Quantity(key, names, {"mag": plausible}, ("mag",), "mag", possible=(-40, faintest))


def age_quantity(key: str, names: str) -> Quantity:
    """Describe a column of ages, read in Myr, whose usual headings are `names`."""
    return Quantity(key, names, {"myr": (0.3, 15_000)}, ("myr", "gyr", "yr"), possible=(1e-9, 1e5))


NAME = Quantity(
    "name",
    "name star_name star target target_name sim_name main_id star_id hip_name hip hd_name hd "
    "hostname pl_hostname gj_name hr_name simbad_name tic_id identifier object designation "
    "source_id id",
)
"""The star's name. A catalogue may have several such columns."""
SPECTRAL_TYPE = Quantity(
    "spectral_type",
    "spectral_type st_spttype st_spectype st_spstr sim_sptype sp_type spec_type spt spectral_class "
    "star_sp_type spectrum spec sp type",
    hints="sp ?t(ype)?|spec(tral)? ?(type|class)|(host|star|stellar) (type|class)",
)
"""The spectral type as text, such as G2V."""
DISTANCE = Quantity(
    "distance",
    "distance st_dist:pc sy_dist:pc star_distance system_distance dist d distance_gspphot:pc",
    {"pc": (1, 3000)},
    ("pc", "kpc", "ly"),
    possible=(1e-6, 1e7),
    hints="dist|distance",
)
"""The distance, read in parsecs."""
PARALLAX = Quantity(
    "parallax",
    "parallax plx sy_plx:mas st_plx:mas sim_plx plx_value:mas",
    {"arcsec": (3e-4, 1)},
    ("mas", "arcsec"),
    possible=(-np.inf, 1),  # no star is within a parsec, and distant ones may have either sign
)
"""The parallax, read in arcseconds, which gives the distance where that is missing."""
V_MAG = replace(
    magnitude_quantity("v_mag", "v_mag st_vmag sy_vmag st_vj v v_magnitude mag_v flux_v"),
    hints="v ?mag|mag v|johnson v",
)
"""The apparent V magnitude."""
B_MAG = magnitude_quantity("b_mag", "b_mag st_bmag sy_bmag st_bj b_magnitude mag_b flux_b")
"""The apparent B magnitude, which gives B−V where that is missing."""
COLOUR = replace(
    magnitude_quantity(
        "b_minus_v",
        "b_minus_v B-V st_bmv sy_bvmag st_bmvj bmv bv_mag bv_color bv_colour color_bv colour_bv",
        (-0.5, 2.5),
    ),
    hints="b ?v|b ?m(inus)? ?v|colou?r( index)?$",
)
"""The B−V colour."""
LUMINOSITY = Quantity(
    "luminosity",
    "luminosity st_lbol:lsun st_lum:log10 lum lbol lstar lum_flame:lsun l:?",
    {"lsun": (1e-4, 1e5)},
    ("lsun", "log10"),
    possible=(1e-9, 1e8),
    hints="lum(inosity)?|l ?bol|l ?star",
    zero_is_blank=True,  # catalogues round the faintest to 0
)
"""The bolometric luminosity, read in Suns."""
COMPANION = Quantity(
    "companion_separation",
    "companion_separation wds_sep:arcsec",
    {"arcsec": (0.01, 3000)},
    ("arcsec", "mas"),
    hints="sep|separation|rho",
)
"""The separation of a stellar companion, read in arcseconds."""
BINARY = Quantity(
    "binary",
    "binary binary_flag is_binary known_binary_fl",
    hints="binar\\w*|mult|multipl\\w*|double",
)
"""A true or false flag that marks a binary star."""
INFRARED = tuple(
    magnitude_quantity(
        f"{band}_mag",
        f"{band}_mag st_{band}2m sy_{band}mag mag_{band} flux_{band} {band}_m {more_names}",
    )
    for band, more_names in (("j", "j"), ("h", "h"), ("k", "k ks ks_mag st_ks2m"))
)
"""The apparent J, H and K magnitudes, in that order."""
V_MINUS_K = magnitude_quantity("v_minus_k", "v_minus_k V-K st_vmk", (-1, 9))
"""The V−K colour, which gives K where that is missing."""
TEMPERATURE = Quantity(
    "temperature",
    "temperature teff st_teff star_teff hoststar_temperature t_eff_st mod_teff teff_gspphot",
    {"kelvin": (2000, 30_000)},
    ("kelvin",),
    "kelvin",
    possible=(100, 3e5),
    hints="t ?eff|temp(erature)?",
    zero_is_blank=True,
)
"""The effective temperature, read in kelvin."""
MASS = Quantity(
    "mass",
    "mass st_mass:msun m_st:msun mod_m mstar mass_flame:msun star_mass stellar_mass hoststar_mass",
    {"msun": (0.05, 20)},
    ("msun",),
    possible=(0.005, 300),
    hints="mass|m ?star|m ?sun",
    zero_is_blank=True,
)
"""The star's mass, read in Suns."""
RADIUS = Quantity(
    "radius",
    "radius st_rad:rsun r_st:rsun star_radius hoststar_radius rstar mod_r radius_flame:rsun "
    "radius_gspphot:rsun",
    {"rsun": (0.08, 100)},
    ("rsun",),
    possible=(0.001, 5000),
    zero_is_blank=True,
)
"""The star's radius, read in Suns."""
DIAMETER = Quantity(
    "angular_diameter",
    "angular_diameter angdiam ang_diam st_angdiam:mas diameter",
    {"mas": (0.005, 60)},
    ("mas", "arcsec"),
    possible=(0, 1e4),
    zero_is_blank=True,
)
"""The star's angular diameter, read in milliarcseconds."""
WAVELENGTH = Quantity(
    "detection_wavelength",
    "detection_wavelength",
    {"nm": (200, 5000)},
    ("nm", "um"),
    zero_is_blank=True,
)
"""The wavelength at which the star is to be imaged, read in nm."""
RA = Quantity(
    "ra",
    "ra:deg sim_ra ra_j2000:deg ra_icrs:deg right_ascension sky_coord_ra:deg rastr ra_hms "
    "system_right_ascension",
    {"deg": (0, 360)},
    ("deg", "hourangle"),
    possible=(-360, 360),
    hints="ra|(right)?ascension",
)
"""The right ascension, read in degrees."""
DEC = Quantity(
    "dec",
    "dec:deg sim_dec de_j2000:deg dec_j2000:deg de_icrs:deg declination sky_coord_dec:deg "
    "decstr dec_dms de_dms system_declination",
    {"deg": (-90, 90)},
    ("deg",),
    possible=(-90, 90),
    hints="dec?|declination",
)
"""The declination, read in degrees."""
DELTA_MAG = replace(
    magnitude_quantity(
        "companion_delta_mag", "companion_delta_mag wds_deltamag wds_dmag", (-5, 20)
    ),
    hints="d ?mag|delta ?m(ag)?",
)
"""How many magnitudes fainter a stellar companion is than the star."""
BAND_MAG = magnitude_quantity("band_mag", "band_mag band_magnitude")
"""The apparent magnitude in the filter of a finished survey that has only one filter."""
AGE = age_quantity("age", "age st_age:gyr")
"""The star's age, read in Myr."""
AGE_RANGE = (
    age_quantity("age_min", "age_min min_age age_lo age_low age_lower"),
    age_quantity("age_max", "age_max max_age age_hi age_high age_upper"),
)
"""The lower and the upper end of the range of the star's age, read in Myr."""
_ERROR_HEADINGS = (
    "{0}_error {0}_err {0}_unc {0}_uncertainty {0}_sigma {0}_std e_{0} err_{0} sigma_{0}"
)
"""The usual headings of a column of errors, where {0} is the heading of the value."""
AGE_ERROR = replace(
    age_quantity("age_error", _ERROR_HEADINGS.format("age")),
    possible=(0, 1e5),
    plausible={"myr": (0.01, 15_000)},
)
"""The error of the age, read in Myr."""
DISTANCE_ERROR = Quantity(
    "distance_error",
    " ".join(map(_ERROR_HEADINGS.format, ("distance", "dist", "d"))),
    {"pc": (1e-5, 3000)},
    ("pc", "kpc", "ly"),
)
"""The error of the distance, read in parsecs."""
EXTINCTION = replace(
    magnitude_quantity("a_v", "a_v extinction extinction_v ext_v", (0, 30)), possible=(0, 100)
)
"""The interstellar extinction in the V band, in magnitudes."""
INCLINATION = Quantity(
    "inclination",
    "inclination incl inc disc_inclination disk_inclination i:?",
    {"deg": (0, 180)},
    ("deg", "rad"),
    possible=(0, 180),
    hints="inc|incl|inclination",
)
"""The inclination of the star's disc or of its planets' orbits, read in degrees."""
NODE = Quantity(
    "node",
    "node ascending_node position_angle disc_pa disk_pa pa",
    {"deg": (-360, 360)},
    ("deg", "rad"),
    possible=(-360, 720),
    hints="node|pa|position angle",
)
"""The position angle of the node of the star's disc or of its planets' orbits, read in degrees."""
EXOZODIS = Quantity(
    "exozodis",
    "exozodis nexozodis exozodi_level n_zodi zodis",
    {"ratio": (0.01, 3000)},
    ("ratio",),
    "ratio",
    hints="(exo)?zodis?|dust",
)
"""The star's level of exozodiacal dust, in zodis."""
QUANTITIES = (
    EXOZODIS,
    *(NAME, SPECTRAL_TYPE, DISTANCE, PARALLAX, V_MAG, B_MAG, COLOUR, LUMINOSITY, COMPANION, BINARY),
    *(*INFRARED, V_MINUS_K, TEMPERATURE, MASS, RA, DEC, DELTA_MAG, BAND_MAG, AGE, *AGE_RANGE),
    *(RADIUS, DIAMETER, WAVELENGTH, AGE_ERROR, DISTANCE_ERROR, EXTINCTION, INCLINATION, NODE),
)
"""Every quantity that a star catalogue may hold."""


@cache
def filter_magnitude(name: str, is_only: bool) -> Quantity:
    """Describe the column of stars' apparent magnitudes in a finished survey's filter `name`.

    If `is_only` says that the survey has no other filter, the heading `band_mag` counts too.
    """
    names = f"{normalise_name(name)}_mag mag_{normalise_name(name)} {normalise_name(name)}"
    return magnitude_quantity(f"{name}_mag", f"{names} {BAND_MAG.names}" if is_only else names)
