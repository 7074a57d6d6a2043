"""The columns of sensitivity.csv."""

from depthsearch.report.columns import Column

EXPONENT = Column(
    "exponent",
    "Exponent",
    "An exponent of 2 means that 1% more of a key gives 2% more planets. A magnitude's is for 1% "
    "more flux",
)
COLUMNS = (
    Column("key", "Key", "A numeric key. Each scenario's greatest exponent comes first."),
    Column("value", "Value", "The key's value in this scenario"),
    EXPONENT,
)
