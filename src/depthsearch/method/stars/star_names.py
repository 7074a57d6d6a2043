"""When two names are one star's, however they are written; and when one is a slip for another."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple
from unicodedata import normalize

from depthsearch.method.stars.constellations import GENITIVES, GREEK

CATALOGUES = ("HIP", "HD", "HR", "GJ", "TIC", "SAO", "LHS")
"""Those that number their stars."""
_GLIESE = ("gj", "gliese", "gl")
_ABBREVIATED = str.maketrans({forms[0]: short for short, forms in GREEK.items()})
_LETTER_OF = {form: short for short, forms in GREEK.items() for form in (short, *forms)}
_GENITIVE_OF = {short.casefold(): whole.casefold() for short, whole in GENITIVES.items()}
_CONSTELLATION_OF = {form: pair[0] for pair in _GENITIVE_OF.items() for form in pair}


def _any_of(words: Iterable[str]) -> str:
    return "|".join(sorted(words, key=len, reverse=True))


_IN_A_CONSTELLATION = re.compile(
    rf"(?:(?P<letter>{_any_of(_LETTER_OF)})\.? ?[-^]?0?(?P<superscript>\d?) ?"
    r"|(?P<number>v?\d+)(?: ?g\.)? ?|(?P<word>[a-z]+\d?) )"
    rf"(?P<constellation>{_any_of(_CONSTELLATION_OF)}) ?(?P<component>[a-d]?)"
)
_IN_A_CATALOGUE = re.compile(
    rf"(?P<catalogue>{_any_of([*map(str.casefold, CATALOGUES), *_GLIESE])})[ -]?"
    r"0*(?P<number>\d+(?:\.\d)?) ?(?P<component>[a-d]?)"
)


def name_key(name: str) -> str:
    """A name whatever its case and spacing, with τ Cet as tau Cet."""
    key = "".join(normalize("NFKC", name).replace("_", " ").casefold().split())
    return key if key.isascii() else key.translate(_ABBREVIATED)


def are_distinct(names: Sequence[str]) -> bool:
    """Whether no two are one name. To treat them all at once is far quicker."""
    return len(set(name_key("\0".join(names)).split("\0"))) == len(names)


class Name(NamedTuple):
    """A name in parts, in lower case. Those of one star are equal, however they were spelt."""

    first: str
    """A Greek letter's abbreviation, a number in a constellation, a catalogue, or a whole name."""
    number: str = ""
    """A Greek letter's superscript, or the number in a catalogue."""
    constellation: str = ""
    component: str = ""

    @classmethod
    def of(cls, text: str) -> "Name":
        words = _plain_words(text)
        if found := _IN_A_CATALOGUE.fullmatch(words):
            catalogue = "gj" if found["catalogue"] in _GLIESE else found["catalogue"]
            return cls(catalogue, found["number"], "", found["component"])
        if found := _IN_A_CONSTELLATION.fullmatch(words):
            first = _LETTER_OF.get(found["letter"]) or found["number"] or found["word"]
            constellation = _CONSTELLATION_OF[found["constellation"]]
            return cls(first, found["superscript"] or "", constellation, found["component"])
        if found := re.fullmatch(r"(.+) ([a-d])", words):
            return cls(found[1].replace(" ", ""), component=found[2])
        return cls(words.replace(" ", ""))

    @property
    def is_designation(self) -> bool:
        """Whether it has a standard form, in which any other letter or digit is another star."""
        return bool(self.constellation or self.number)

    @property
    def system(self) -> "Name":
        return self._replace(component="")

    def spellings(self) -> list[str]:
        """Every usual way to write it, without spaces."""
        firsts: tuple[str, ...] = (self.first,)
        if self.constellation:
            firsts += GREEK.get(self.first, ())
        elif self.first == "gj":
            firsts = _GLIESE
        lasts = dict.fromkeys([self.constellation, _GENITIVE_OF.get(self.constellation, "")])
        return [
            f"{first}{self.number}{last.replace(' ', '')}{self.component}"
            for first in firsts
            for last in lasts
        ]


def _plain_words(text: str) -> str:
    """Without accents, SIMBAD's marks or the end of "Barnard's Star"."""
    words = " ".join(normalize("NFKD", text).replace("_", " ").casefold().split())
    words = re.sub("[\u0300-\u036f]", "", words).replace("−", "-")
    return re.sub(r"^(v?\*+ ?|name )|['’]?s star$|['’]s$", "", words)


class NameIndex:
    """Finds stars by any of their names."""

    def __init__(self, first_names: Sequence[str], aliases: Sequence[tuple[str, ...]]) -> None:
        self._first_names = first_names
        self._aliases = aliases

    def rows_of(self, text: str) -> list[int]:
        """The stars that a name could mean. A name as it was written counts before any other."""
        if rows := self._as_written.get(name_key(text)):
            return rows
        name = Name.of(text)
        members = self._by_system.get(name.system, {})
        if name.component in members:
            return members[name.component]
        if name.component == "a":
            return [row for row in members.get("", []) if self._is_primary(row, name)]
        if not name.component and ("a" in members or len(members) > 1):
            return sorted({row for rows in members.values() for row in rows})
        return []

    def meant_by(self, text: str) -> str:
        """A name that this one is a slip for, or else nothing. It is never another star's."""
        name = Name.of(text)
        if name.component == "a" and (rows := self._by_system.get(name.system, {}).get("")):
            return self._first_names[rows[0]]
        if name.is_designation:
            return ""
        written = _bare(name.first)
        alike = self._by_outline.get(_outline(written) + name.component, [])
        aliases = [alias for form, alias in alike if _is_one_slip_at_most(written, form)]
        return aliases[0] if len({Name.of(alias) for alias in aliases}) == 1 else ""

    def _is_primary(self, row: int, name: Name) -> bool:
        """As Procyon is, which is GJ 280 A too; and ε Ind, which no list calls B."""
        components = {Name.of(alias).component for alias in self._aliases[row]}
        return "a" in components or (name.is_designation and components == {""})

    @cached_property
    def _as_written(self) -> dict[str, list[int]]:
        index: dict[str, list[int]] = {}
        for row, aliases in enumerate(self._aliases):
            for key in {name_key(alias) for alias in aliases}:
                index.setdefault(key, []).append(row)
        return index | {name_key(name): [row] for row, name in enumerate(self._first_names)}

    @cached_property
    def _by_system(self) -> dict[Name, dict[str, list[int]]]:
        """The rows of each component."""
        index: dict[Name, dict[str, list[int]]] = {}
        for row, aliases in enumerate(self._aliases):
            for name in set(map(Name.of, aliases)):
                index.setdefault(name.system, {}).setdefault(name.component, []).append(row)
        return index

    @cached_property
    def _by_outline(self) -> dict[str, list[tuple[str, str]]]:
        """Each way to write a name, with the name."""
        index: dict[str, list[tuple[str, str]]] = {}
        for alias in (alias for aliases in self._aliases for alias in aliases):
            name = Name.of(alias)
            forms = name.system.spellings()
            if position := re.fullmatch(r"(.*j\d{4,}[\d.]*)[-+][\d.]+", name.first):
                forms.append(position[1])  # people leave out the declination
            for form in map(_bare, forms):
                index.setdefault(_outline(form) + name.component, []).append((form, alias))
        return index


def _bare(key: str) -> str:
    """Without hyphens and points."""
    return re.sub(r"[^\w+]", "", key)


def _outline(key: str) -> str:
    """What a slip leaves alone: a name's first letter, its consonants and its digits."""
    rest = re.sub("[aeiouy]", "", key[1:])
    return key[:1] + re.sub(r"(\D)\1+", r"\1", rest)


def _is_one_slip_at_most(written: str, meant: str) -> bool:
    """One letter added, lost or changed, or two swapped."""
    while written and written[:1] == meant[:1]:
        written, meant = written[1:], meant[1:]
    while written and written[-1:] == meant[-1:]:
        written, meant = written[:-1], meant[:-1]
    return max(len(written), len(meant)) < 2 or (len(written) == 2 and written == meant[::-1])
