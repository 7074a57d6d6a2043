"""Match star names however they are written, and suggest the name behind a typing mistake.

`StarName` splits a name into standard parts, so that "τ Ceti" and "tau Cet" are equal. `NameIndex`
uses those parts to find a star in a list.
"""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple
from unicodedata import normalize

GREEK = {
    "alf": ("α", "alpha", "alp", "alfa"),
    "bet": ("β", "beta"),
    "gam": ("γ", "gamma"),
    "del": ("δ", "delta"),
    "eps": ("ε", "epsilon"),
    "zet": ("ζ", "zeta"),
    "eta": ("η",),
    "tet": ("θ", "theta", "the"),
    "iot": ("ι", "iota"),
    "kap": ("κ", "kappa"),
    "lam": ("λ", "lambda"),
    "mu": ("μ",),
    "nu": ("ν",),
    "xi": ("ξ", "ksi"),
    "omi": ("ο", "omicron"),
    "pi": ("π",),
    "rho": ("ρ",),
    "sig": ("σ", "sigma"),
    "tau": ("τ",),
    "ups": ("υ", "upsilon"),
    "phi": ("φ",),
    "chi": ("χ", "khi"),
    "psi": ("ψ",),
    "ome": ("ω", "omega"),
}
"""For each Greek letter's abbreviation: the letter itself, and then its other spellings."""
_CONSTELLATIONS = """
And Andromedae, Ant Antliae, Aps Apodis, Aqr Aquarii, Aql Aquilae, Ara Arae, Ari Arietis,
Aur Aurigae, Boo Bootis, Cae Caeli, Cam Camelopardalis, Cnc Cancri, CVn Canum Venaticorum,
CMa Canis Majoris, CMi Canis Minoris, Cap Capricorni, Car Carinae, Cas Cassiopeiae, Cen Centauri,
Cep Cephei, Cet Ceti, Cha Chamaeleontis, Cir Circini, Col Columbae, Com Comae Berenices,
CrA Coronae Australis, CrB Coronae Borealis, Crv Corvi, Crt Crateris, Cru Crucis, Cyg Cygni,
Del Delphini, Dor Doradus, Dra Draconis, Equ Equulei, Eri Eridani, For Fornacis, Gem Geminorum,
Gru Gruis, Her Herculis, Hor Horologii, Hya Hydrae, Hyi Hydri, Ind Indi, Lac Lacertae, Leo Leonis,
LMi Leonis Minoris, Lep Leporis, Lib Librae, Lup Lupi, Lyn Lyncis, Lyr Lyrae, Men Mensae,
Mic Microscopii, Mon Monocerotis, Mus Muscae, Nor Normae, Oct Octantis, Oph Ophiuchi, Ori Orionis,
Pav Pavonis, Peg Pegasi, Per Persei, Phe Phoenicis, Pic Pictoris, Psc Piscium, PsA Piscis Austrini,
Pup Puppis, Pyx Pyxidis, Ret Reticuli, Sge Sagittae, Sgr Sagittarii, Sco Scorpii, Scl Sculptoris,
Sct Scuti, Ser Serpentis, Sex Sextantis, Tau Tauri, Tel Telescopii, Tri Trianguli,
TrA Trianguli Australis, Tuc Tucanae, UMa Ursae Majoris, UMi Ursae Minoris, Vel Velorum,
Vir Virginis, Vol Volantis, Vul Vulpeculae
"""
GENITIVES = dict(entry.strip().split(" ", 1) for entry in _CONSTELLATIONS.split(","))
"""For each constellation's abbreviation: the Latin genitive that star names use, such as Ceti."""
CATALOGUES = ("HIP", "HD", "HR", "GJ", "TIC", "SAO", "LHS")
"""The prefixes of the catalogues whose stars are known by a number, as in HIP 8102."""
_GLIESE = ("gj", "gliese", "gl")
"""The spellings of the Gliese catalogue's prefix, in lower case."""
_ABBREVIATE_GREEK = str.maketrans({forms[0]: short for short, forms in GREEK.items()})
"""A table for `str.translate` that replaces each Greek letter by its abbreviation."""
_GREEK_BY_SPELLING = {form: short for short, forms in GREEK.items() for form in (short, *forms)}
"""The abbreviation of a Greek letter, for each way to spell the letter."""
_GENITIVE_BY_ABBREVIATION = {
    abbreviation.casefold(): genitive.casefold() for abbreviation, genitive in GENITIVES.items()
}
"""The genitive of each constellation, by its abbreviation, all in lower case."""
_CONSTELLATION_BY_SPELLING = {
    form: pair[0] for pair in _GENITIVE_BY_ABBREVIATION.items() for form in pair
}
"""The abbreviation of a constellation, for both its abbreviation and its genitive."""


def _regex_for_any(words: Iterable[str]) -> str:
    """Return a regular expression that matches any of the words, and prefers the longest."""
    return "|".join(sorted(words, key=len, reverse=True))


_CONSTELLATION_NAME = re.compile(
    rf"(?:(?P<letter>{_regex_for_any(_GREEK_BY_SPELLING)})\.? ?[-^]?0?(?P<superscript>\d?) ?"
    r"|(?P<number>v?\d+)(?: ?g\.)? ?|(?P<word>[a-z]+\d?) )"
    rf"(?P<constellation>{_regex_for_any(_CONSTELLATION_BY_SPELLING)}) ?(?P<component>[a-d]?)"
)
"""Matches a lower-case name within a constellation, such as "tau ceti", "61 cyg a" or "au mic"."""
_CATALOGUE_NAME = re.compile(
    rf"(?P<catalogue>{_regex_for_any([*map(str.casefold, CATALOGUES), *_GLIESE])})[ -]?"
    r"0*(?P<number>\d+(?:\.\d)?) ?(?P<component>[a-d]?)"
)
"""Matches a lower-case catalogue number, such as "hip 8102" or "gj 280 a"."""


def name_key(name: str) -> str:
    """Return a form of a name that ignores case and spacing, and abbreviates Greek letters.

    "τ Cet" and "Tau_Cet" both give "taucet".
    """
    key = "".join(normalize("NFKC", name).replace("_", " ").casefold().split())
    return key if key.isascii() else key.translate(_ABBREVIATE_GREEK)


def are_distinct(names: Sequence[str]) -> bool:
    """Return whether all the names differ, apart from case and spacing."""
    # Normalising one joined text is far quicker than normalising each name.
    return len(set(name_key("\0".join(names)).split("\0"))) == len(names)


class StarName(NamedTuple):
    """A star's name as standard lower-case parts, which are equal however it was spelt."""

    first: str
    """A Greek letter's abbreviation, a number in a constellation, a catalogue, or a whole name."""
    number: str = ""
    """A Greek letter's superscript, or the star's number in a catalogue; or else empty."""
    constellation: str = ""
    """The constellation's abbreviation; empty if the name has none."""
    component: str = ""
    """The letter, "a" to "d", of a member of a multiple star; empty if the name has none."""

    @classmethod
    def of(cls, text: str) -> "StarName":
        """Split a name as a person or a catalogue wrote it, such as "61 Cygni A", into parts."""
        words = _simplify_name(text)
        if match := _CATALOGUE_NAME.fullmatch(words):
            catalogue = "gj" if match["catalogue"] in _GLIESE else match["catalogue"]
            return cls(catalogue, match["number"], "", match["component"])
        if match := _CONSTELLATION_NAME.fullmatch(words):
            first = _GREEK_BY_SPELLING.get(match["letter"]) or match["number"] or match["word"]
            constellation = _CONSTELLATION_BY_SPELLING[match["constellation"]]
            return cls(first, match["superscript"] or "", constellation, match["component"])
        if match := re.fullmatch(r"(.+) ([a-d])", words):
            return cls(match[1].replace(" ", ""), component=match[2])
        return cls(words.replace(" ", ""))

    @property
    def is_designation(self) -> bool:
        """Whether the name has a standard form, so that changing a character names another star."""
        return bool(self.constellation or self.number)

    @property
    def system(self) -> "StarName":
        """The name without its component letter: "61 Cyg" for "61 Cyg A"."""
        return self._replace(component="")

    def spellings(self) -> list[str]:
        """Return every usual way to write the name, in lower case and without spaces."""
        prefixes: tuple[str, ...] = (self.first,)
        if self.constellation:
            prefixes += GREEK.get(self.first, ())
        elif self.first == "gj":
            prefixes = _GLIESE
        constellations = dict.fromkeys(
            [self.constellation, _GENITIVE_BY_ABBREVIATION.get(self.constellation, "")]
        )
        return [
            f"{prefix}{self.number}{constellation.replace(' ', '')}{self.component}"
            for prefix in prefixes
            for constellation in constellations
        ]


def usual_name(names: Sequence[str]) -> str:
    """Return the first of a star's names that is not a catalogue number, or else its first name."""
    return next((name for name in names if not _CATALOGUE_NAME.match(name.casefold())), names[0])


def _simplify_name(text: str) -> str:
    """Return a name in lower case, without accents, SIMBAD's prefixes or a final "'s Star"."""
    words = " ".join(normalize("NFKD", text).replace("_", " ").casefold().split())
    words = re.sub("[\u0300-\u036f]", "", words).replace("−", "-")
    return re.sub(r"^(v?\*+ ?|name )|['’]?s star$|['’]s$", "", words)


class NameIndex:
    """Finds the rows of a list of stars by any of the stars' names."""

    def __init__(self, first_names: Sequence[str], aliases: Sequence[tuple[str, ...]]) -> None:
        """Index a list, given each star's main name and the tuple of all its names."""
        self._first_names = first_names
        self._aliases = aliases

    def rows_of(self, text: str) -> list[int]:
        """Return the rows of the stars that a name could mean; empty if it matches none.

        A name that a star has, apart from case and spacing, is preferred to any other spelling.
        """
        if rows := self._rows_by_key.get(name_key(text)):
            return rows
        name = StarName.of(text)
        rows_by_component = self._rows_by_system.get(name.system, {})
        if name.component in rows_by_component:
            return rows_by_component[name.component]
        # "X A" may mean the star that the list calls just "X".
        if name.component == "a":
            return [row for row in rows_by_component.get("", []) if self._is_primary(row, name)]
        # "X" may mean any of the components that the list has.
        if not name.component and ("a" in rows_by_component or len(rows_by_component) > 1):
            return sorted({row for rows in rows_by_component.values() for row in rows})
        return []

    def suggest_correction(self, text: str) -> str:
        """Return the known name of which `text` is a likely misspelling, or else "".

        A designation such as HIP 8102 is never corrected, since a near miss is another star. For an
        unknown "X A", the suggestion is the star that the list calls "X".
        """
        name = StarName.of(text)
        if name.component == "a" and (rows := self._rows_by_system.get(name.system, {}).get("")):
            return self._first_names[rows[0]]
        if name.is_designation:
            return ""
        written = _strip_punctuation(name.first)
        similar = self._by_skeleton.get(_skeleton(written) + name.component, [])
        aliases = [alias for form, alias in similar if _is_within_one_typo(written, form)]
        return aliases[0] if len({StarName.of(alias) for alias in aliases}) == 1 else ""

    def _is_primary(self, row: int, name: StarName) -> bool:
        """Return whether the star in `row`, known without a letter, is component A of `name`.

        That holds if another of its names ends in A, as Procyon is also GJ 280 A. It holds too for
        a designation such as ε Ind, if none of the star's names has a component letter.
        """
        components = {StarName.of(alias).component for alias in self._aliases[row]}
        return "a" in components or (name.is_designation and components == {""})

    @cached_property
    def _rows_by_key(self) -> dict[str, list[int]]:
        """The rows that have each `name_key`. A star's main name refers to that star alone."""
        index: dict[str, list[int]] = {}
        for row, aliases in enumerate(self._aliases):
            for key in {name_key(alias) for alias in aliases}:
                index.setdefault(key, []).append(row)
        return index | {name_key(name): [row] for row, name in enumerate(self._first_names)}

    @cached_property
    def _rows_by_system(self) -> dict[StarName, dict[str, list[int]]]:
        """For each name without its component letter, the rows of each component."""
        index: dict[StarName, dict[str, list[int]]] = {}
        for row, aliases in enumerate(self._aliases):
            for name in set(map(StarName.of, aliases)):
                index.setdefault(name.system, {}).setdefault(name.component, []).append(row)
        return index

    @cached_property
    def _by_skeleton(self) -> dict[str, list[tuple[str, str]]]:
        """Pairs of a spelling and the name that it spells, by `_skeleton` and component."""
        index: dict[str, list[tuple[str, str]]] = {}
        for alias in (alias for aliases in self._aliases for alias in aliases):
            name = StarName.of(alias)
            forms = name.system.spellings()
            if position := re.fullmatch(r"(.*j\d{4,}[\d.]*)[-+][\d.]+", name.first):
                forms.append(position[1])  # people leave out the declination
            for form in map(_strip_punctuation, forms):
                index.setdefault(_skeleton(form) + name.component, []).append((form, alias))
        return index


def _strip_punctuation(key: str) -> str:
    """Remove hyphens, points and all other punctuation but "+" from a name."""
    return re.sub(r"[^\w+]", "", key)


def _skeleton(key: str) -> str:
    """Return what a misspelling usually keeps: a name's first letter, consonants and digits."""
    rest = re.sub("[aeiouy]", "", key[1:])
    # A doubled letter counts once.
    return key[:1] + re.sub(r"(\D)\1+", r"\1", rest)


def _is_within_one_typo(written: str, meant: str) -> bool:
    """Return whether two names differ by at most one letter added, lost or changed, or one swap."""
    # Remove the start and the end that the names share, and judge what is left.
    while written and written[:1] == meant[:1]:
        written, meant = written[1:], meant[1:]
    while written and written[-1:] == meant[-1:]:
        written, meant = written[:-1], meant[:-1]
    return max(len(written), len(meant)) < 2 or (len(written) == 2 and written == meant[::-1])
