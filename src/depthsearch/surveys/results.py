"""The columns of mass_limits.csv."""

from depthsearch.report.columns import Column

LIMIT_OF = {
    "mass_limit": Column(
        "mass_limit_jupiter",
        "Mass limit",
        "Every heavier planet is detected. It is empty where none is.",
        "Jupiters",
    ),
    "mass_limit_young": Column("at_age_min", "At the least age", "The same at age_min", "Jupiters"),
    "mass_limit_old": Column("at_age_max", "At the greatest age", "And at age_max", "Jupiters"),
}
"""By the variable that each comes from."""
COLUMNS = (
    Column("star", "Star", "Its name in the catalogue"),
    Column("separation_arcsec", "Separation", "On the sky", "arcsec"),
    Column("separation_au", "Separation", "Projected, at the star's distance", "AU"),
    *LIMIT_OF.values(),
    Column("at_floor", "At the floor", "Whether the limit is the model's lightest mass"),
)
