"""The columns of requirements.csv."""

from depthsearch.report.columns import Column

VALUE = Column("value", "Needed", "Where the goal is reached, in the key's unit")
OF_A_CROSSING = (
    Column("key", "Key", "A numeric swept key. Its own column is empty."),
    Column(
        "bound",
        "Bound",
        "`at_least` or `at_most` the value, with a row for each crossing. `always` or `never` if "
        "the goal is met at every swept value or at none: nothing is extrapolated.",
    ),
    VALUE,
)
CONFIDENCE = Column(
    "confidence", "Confidence", "The chance with which it is reached, if one is set"
)
OF_MISSIONS = (
    Column(
        "basis",
        "Basis",
        "With a confidence and simulated missions: whether the chance is the `planned` or the "
        "`flown` one",
    ),
    Column("value_error", "Error", "A flown value's standard error, from the number of missions"),
)
COLUMNS = (*OF_A_CROSSING, CONFIDENCE, *OF_MISSIONS)
