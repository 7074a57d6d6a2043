"""The columns of the lists that a calendar gives, each by the stored variable that it holds."""

from collections.abc import Mapping

from depthsearch.report.columns import Column

Listing = Mapping[str, Column]

_STAR = Column("star", "Star", "Its name in the catalogue", form=str)
_RA = Column("ra_deg", "Right ascension", "J2000", "deg")
_DEC = Column("dec_deg", "Declination", "J2000", "deg")
_START = Column("start", "Start", "In ISO 8601, UTC", form=lambda time: time[:16].replace("T", " "))
_DURATION = Column("duration_days", "Duration", "With overheads", "days")
_INTEGRATION = Column("integration_days", "Integration", "Without them", "days")

SCHEDULE: Listing = {
    "piece_star": _STAR,
    "piece_visit": Column(
        "visit", "Visit", "Numbered from 1 for each star. One that is split has a row a piece."
    ),
    "piece_ra": _RA,
    "piece_dec": _DEC,
    "piece_start": _START,
    "piece_duration": _DURATION,
    "piece_integration": _INTEGRATION,
    "piece_sun_angle": Column("star_sun_angle_deg", "Sun angle", "At the start", "deg"),
}
MISSIONS: Listing = {
    "simulated_mission": Column("mission", "Mission", "Numbered from 1"),
    "mission_unique_detections": Column(
        "unique_detections", "Unique detections", "Planets found in `yield_region`, or on the grid"
    ),
    "mission_all_detections": Column(
        "all_detections", "All detections", "The same, each as often as it is seen"
    ),
    "mission_confirmed": Column(
        "confirmed",
        "Confirmed",
        "Planets seen `min_detections` times, or known beforehand and seen",
    ),
    "mission_visits": Column("visits", "Visits", "Images, follow-ups included"),
    "mission_unique_targets": Column("unique_targets", "Unique targets", "Stars visited"),
    "mission_spectra": Column("spectra", "Spectra", "Planets with all the spectra that are needed"),
    "mission_days_used": Column("days_used", "Days used", "With overheads", "days"),
}
LOG: Listing = {
    "log_star": _STAR,
    "log_kind": Column(
        "kind",
        "Kind",
        "`visit`, `follow-up`, the `image` of a planet that was known, or `spectrum` with the name "
        "of any further step. Each piece has a row.",
    ),
    "log_ra": _RA,
    "log_dec": _DEC,
    "log_start": _START,
    "log_duration": _DURATION,
    "log_integration": _INTEGRATION,
}
PROGRAMME: Listing = {
    "programme_planet": Column(
        "planet", "Planet", "Those of one star share a visit, and have a row each", form=str
    ),
    "programme_star": _STAR._replace(meaning="Its host"),
    "programme_ra": _RA,
    "programme_dec": _DEC,
    "programme_start": _START,
    "programme_duration": _DURATION,
    "programme_integration": _INTEGRATION,
    "programme_chance": Column("chance", "Chance", "That of an image", form="{:.2g}".format),
}
