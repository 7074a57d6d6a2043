"""The columns of targets.csv, by the variable that each comes from."""

from depthsearch.report.columns import Column
from depthsearch.summary import columns

COLUMN_OF = {
    "star": Column("star", "Star", "Its name in the catalogue"),
    "other_names": Column(
        "other_names", "Other names", "Built-in stars have common ones too, such as tau Cet"
    ),
    "star_type": Column("spectral_type", "Type", "Its spectral type"),
    "distance": Column("distance_pc", "Distance", "As read", "pc"),
    "luminosity": Column("luminosity_lsun", "Luminosity", "As read", "Suns"),
    "age": Column("age_myr", "Age", "For young stars", "Myr"),
    "least_mass_limit": Column(
        "least_mass_limit_jupiter",
        "Least mass limit",
        "For young stars, the limit at the best separation",
        "Jupiters",
    ),
    "star_wavelength": Column(
        "wavelength_nm", "Wavelength", "That of its images, if stars have their own", "nm"
    ),
    "target_visits": Column("visits", "Visits", "How often it is observed"),
    "integration_days": Column(
        "integration_days",
        "Integration",
        "Summed over its visits, without overheads or spectra",
        "days",
    ),
    "target_detections": Column(
        "detections", "Detections", "Expected planets. A type without occurrence rates has none."
    ),
    "star_spectra": Column("spectra", "Spectra", "Expected spectra, if any are taken"),
    "star_known": columns.KNOWN_BEFOREHAND._replace(
        meaning="Those of known planets. A star that has only those is listed with no visits."
    ),
    "star_image_days": columns.IMAGE_DAYS._replace(
        meaning="With revisits, spectra or a plan: its integration, and that of its known planets"
    ),
    "star_image_overhead_days": columns.IMAGE_OVERHEAD_DAYS,
    "star_follow_up_days": columns.FOLLOW_UP_DAYS,
    "star_spectrum_days": columns.SPECTRUM_DAYS._replace(
        meaning="The expected cost of its spectra"
    ),
    "star_first_spectrum_days": columns.FIRST_SPECTRUM_DAYS,
}
COLUMNS = tuple(COLUMN_OF.values())
