"""The columns of the two tables of known planets. Each is named as its variable is."""

from depthsearch.report.columns import Column

_two_digits = "{:.2g}".format

PLANET = Column("planet", "Planet", "Its name in the file", form=str)
DATE = Column("date", "Date", "At 0 h UTC", form=str)
ON_THE_BEST_DATE = (
    PLANET,
    Column("star", "Star", "Its host", form=str),
    Column(
        "best_date",
        "Best date",
        "The observable date of greatest chance, and among equals the quickest. A planet that is "
        "never seen has none. Nor has one of unknown phase, for which any observable date will do.",
        form=str,
    ),
    Column("best_chance", "Chance", "Its chance of an image then, good to 0.01", form=_two_digits),
    Column(
        "days_50",
        "Days to find half",
        "The integration that finds half of the draws that are detected then",
        "days",
        _two_digits,
    ),
    Column("days_90", "Days to find 90%", "The same for nine in ten", "days", _two_digits),
    Column(
        "is_phase_known",
        "Phase known",
        "Whether a conjunction, or a periastron and ω, says where it is on its orbit",
        form={"true": "yes", "false": "no"}.__getitem__,
    ),
)
SUN_ANGLE = Column(
    "sun_angle_deg",
    "Sun angle",
    "From the Sun to the star",
    "deg",
    if_swept="star_sun_angle_deg",
)
BY_DATE = (
    SUN_ANGLE,
    Column("observable", "Observable", "Whether the Sun and the windows allow the date"),
    Column("chance", "Chance", "The chance of an image, whatever the Sun"),
    Column("separation_arcsec", "Separation", "The median of all draws", "arcsec"),
    Column("flux_ratio", "Flux ratio", "The median of all draws"),
)
ON_EVERY_DATE = (PLANET, DATE, *BY_DATE)
