"""The general types of value that keys take, and their conversion to text and plain data."""

import re
from collections.abc import Set
from contextlib import suppress
from datetime import date
from itertools import pairwise
from pathlib import PurePath
from typing import Annotated, Any, Generic, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    RootModel,
    Tag,
    model_validator,
)

from depthsearch.errors import abridge, suggest


class Settings(BaseModel):
    """A frozen, hashable group of keys that refuses unknown ones."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        """Refuse an unknown key, with a hint, before pydantic looks at the values."""
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(f"unknown key '{key}'.{cls.hint(key)}")
        return data

    @classmethod
    def hint(cls, key: str) -> str:
        """A sentence that helps with an unknown key: the nearest known one, or else all of them."""
        return suggest(key, cls.model_fields) or f" The keys are {', '.join(cls.model_fields)}."

    def __hash__(self) -> int:
        """Hash the keys' values as JSON, since some of them may be dictionaries."""
        return hash(self.model_dump_json())


def _as_number(value: Any) -> Any:
    """Convert the spellings of YAML numbers that pydantic lacks, such as 0x1F and .inf.

    A flag such as "true" or "no" raises a ValueError. Any other value is returned unchanged.
    """
    text = str(value).lower()
    if text in ("true", "false", "yes", "no", "on", "off"):
        raise ValueError(f"expected a number, not {text}")
    if re.fullmatch(r"0x[0-9a-f]+|0o[0-7]+", text):
        return int(text, 0)
    return float(text.replace(".", "")) if re.fullmatch(r"[-+]?\.(inf|nan)", text) else value


def rising(values: tuple[float, ...]) -> tuple[float, ...]:
    """Return the values unchanged, or raise a ValueError unless they strictly increase."""
    if any(low >= high for low, high in pairwise(values)):
        raise ValueError(f"values must rise, and {list(values)} does not")
    return values


def _as_date(value: Any) -> str:
    """A day as text like 2027-01-31, from such text or from one of Python's dates."""
    text = re.sub(r"[T ]00:00(:00(\.0*)?)?(Z|\+00:00)?$", "", str(value).strip())
    with suppress(ValueError):
        if match := re.fullmatch(r"((?:19|2[01])\d\d)[-/](\d\d?)[-/](\d\d?)", text):
            return date(*map(int, match.groups())).isoformat()
    raise ValueError(f"'{value}' is not a date from 1900 to 2199, such as 2027-01-31")


def _ends_after_start(dates: tuple[str, str]) -> tuple[str, str]:
    """Return a window's two ISO dates, or raise a ValueError unless it ends after it starts."""
    if dates[0] >= dates[1]:
        raise ValueError(
            f"a window must end after it starts, and {dates[0]} to {dates[1]} does not"
        )
    return dates


def _as_pairs(value: Any) -> Any:
    """Return a value as a list of windows, each a pair of dates, or raise a ValueError.

    A single pair may be given without the outer list.
    """
    items = value if isinstance(value, list | tuple) else [value]
    are_lists = [isinstance(item, list | tuple) for item in items]
    if len(items) == 2 and not any(are_lists):
        return [items]
    if not (all(are_lists) and all(len(item) == 2 for item in items)):
        raise ValueError("expected pairs of dates, such as [[2027-01-01, 2027-03-01]]")
    return items


def is_number(value: Any) -> bool:
    """Whether this is a number, or text that spells one."""
    try:
        float(value)
    except (TypeError, ValueError):
        return False
    return True


Number = Annotated[float, BeforeValidator(_as_number)]
Integer = Annotated[int, BeforeValidator(_as_number)]
Count = Annotated[Integer, Field(ge=0, le=10**9)]
Magnitude = Annotated[Number, Field(ge=-30, le=1000)]
Positive = Annotated[Number, Field(ge=1e-12, le=1e12)]
NonNegative = Annotated[Number, Field(ge=0, le=1e12)]
Fraction = Annotated[Number, Field(gt=0, le=1)]
Text = Annotated[str, Field(min_length=1, pattern=r"^[^\x00-\x1f]*$")]
Length = Annotated[Number, Field(ge=1e-6, le=1e6)]
Range = Annotated[tuple[Length, Length], AfterValidator(rising)]
Rising = Annotated[tuple[Positive, ...], Field(min_length=2), AfterValidator(rising)]

# A union is tried only on the branch that the value's form names, so that it has one error.
NUMBER = Tag("<number>")
TEXT = Tag("<text>")
LIST = Tag("<list>")
MAPPING = Tag("<mapping>")
POWER_LAW = Tag("<power law>")
Value = TypeVar("Value")


def by_form(
    expected: str, numbers: bool = False, law_keys: Set[str] = frozenset()
) -> Discriminator:
    """Return a pydantic discriminator that chooses a union's branch by the form of a value.

    The forms are number, text, list, mapping and power law. ``expected`` lists the allowed forms
    for the error message. Only with ``numbers`` does a number, or text that spells one, take the
    branch for numbers. A mapping with any of ``law_keys`` is a power law.
    """

    def form(value: Any) -> str:
        """Return the tag of the branch for a value."""
        if isinstance(value, dict | BaseModel):
            return POWER_LAW.tag if dict(value).keys() & law_keys else MAPPING.tag
        if isinstance(value, list | tuple):
            return LIST.tag
        return NUMBER.tag if numbers and is_number(value) else TEXT.tag

    return Discriminator(
        form, custom_error_type="form", custom_error_message=f"expected {expected}"
    )


class Pairs(RootModel[dict[Text, Value]], Generic[Value]):
    """A frozen, hashable mapping whose keys are the user's own."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    def __hash__(self) -> int:
        """Hash the mapping's items, whatever their order."""
        return hash(frozenset(self.root.items()))


class Source(Settings):
    """A key's input file, with what the file does not say about itself: its columns and units."""

    path: Text
    columns: dict[str, str] = {}
    """For each quantity, the heading of its column in the file."""
    units: dict[str, str] = {}
    """For each quantity, the unit of its column."""
    label: Text | None = None
    """The file's name in tables and figures, when it is swept."""

    __hash__ = Settings.__hash__

    def describe(self) -> str:
        """A short text for labels and captions."""
        return self.label or describe(self.path)


File = Annotated[
    Annotated[Text, TEXT] | Annotated[Source, MAPPING], by_form("a name, a path or a mapping")
]
_CURVE = by_form("a number, a path or a mapping", numbers=True)
FractionCurve = Annotated[
    Annotated[Fraction, NUMBER] | Annotated[Text, TEXT] | Annotated[Source, MAPPING], _CURVE
]
PositiveCurve = Annotated[
    Annotated[Positive, NUMBER] | Annotated[Text, TEXT] | Annotated[Source, MAPPING], _CURVE
]
Names = Annotated[
    Annotated[tuple[Text, ...], LIST] | Annotated[Text, TEXT], by_form("a list of names or a path")
]
KeyNames = Annotated[
    Annotated[tuple[Text, ...], LIST] | Annotated[Text, TEXT], by_form("a list of keys or 'all'")
]


Date = Annotated[str, BeforeValidator(_as_date)]
Windows = Annotated[
    tuple[Annotated[tuple[Date, Date], AfterValidator(_ends_after_start)], ...],
    Field(max_length=10_000),
    BeforeValidator(_as_pairs),
]
_Chance = Annotated[Number, Field(gt=0, lt=1)]
Confidence = Annotated[
    Annotated[_Chance, NUMBER] | Annotated[tuple[_Chance, ...], Field(max_length=10), LIST],
    by_form("a chance between 0 and 1, or a list of them", numbers=True),
]


def as_source(value: str | Source) -> Source:
    """A key's value as a `Source`, if it was given as a bare path."""
    return Source(path=value) if isinstance(value, str) else value


def describe(value: Any) -> str:
    """A key's value as short text, for labels, captions and messages.

    A value with parts has its own method ``describe``. A path is cut to its file's name.
    """
    match value:
        case None | ():
            return "none"
        case bool():
            return str(value).lower()
        case float():
            return repr(value).removesuffix(".0")
        case ((str(), str()), *_):  # windows of dates
            return abridge((" to ".join(window) for window in value), 3)
        case tuple():
            return ", ".join(map(describe, value))
    if hasattr(value, "describe"):
        return str(value.describe())
    # Drop placeholders such as {jitter_mas}.
    return re.sub(r"_?\{\w+\}(mas)?", "", PurePath(str(value)).name) or str(value)


def plain(value: Any) -> Any:
    """A key's value as the lists, mappings and numbers that YAML or JSON would hold."""
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json", exclude_defaults=True)
    return [plain(item) for item in value] if isinstance(value, tuple) else value


def labels_of(values: tuple[Any, ...]) -> list[Any]:
    """Return the coordinate labels for the values of a swept key.

    They are the values themselves if all are numbers, and otherwise distinct texts.
    """
    if all(type(value) in (int, float) for value in values):
        return list(values)
    texts = [describe(value) for value in values]
    if len(set(texts)) == len(texts):
        return texts
    return [f"{text} ({number})" for number, text in enumerate(texts, 1)]
