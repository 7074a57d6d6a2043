"""Any text as ASCII that pdfLaTeX compiles without a package."""

import re
import unicodedata

_GREEK = {
    **{mark: unicodedata.name(mark).split()[-1].lower() for mark in "αβγδεζηθικμνξπρστυφχψω"},
    **{mark: unicodedata.name(mark).split()[-1].title() for mark in "ΓΔΘΞΠΣΥΦΨΩ"},
    **{"λ": "lambda", "Λ": "Lambda", "ς": "varsigma"},
}
_SYMBOLS = {"≥": "geq", "≤": "leq", "≠": "neq", "≈": "approx", "∼": "sim", "±": "pm", "×": "times"}
_SYMBOLS |= {"·": "cdot", "∞": "infty", "→": "rightarrow", "⊕": "oplus", "⊙": "odot", "☉": "odot"}
_SYMBOLS |= {"★": "star", "√": "surd", "∝": "propto", "≪": "ll", "≫": "gg", "∆": "Delta"}
_COMBINING = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENTS = dict(zip(_COMBINING, "`'^~=u.\"rHvc", strict=True))
_KNOWN = {
    **{mark: f"\\{mark}" for mark in "&%$#_{}"},
    **{mark: f"$\\{name}$" for mark, name in (_GREEK | _SYMBOLS).items()},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"},
    **{"[": "{[}", "]": "{]}", "*": "{*}", '"': "''", "‘": "`", "’": "'", "“": "``", "”": "''"},
    **{"−": "$-$", "–": "--", "—": "---", "°": r"$^\circ$", "′": "$'$", "″": "$''$"},
    **{"ß": r"{\ss}", "ø": r"{\o}", "Ø": r"{\O}", "æ": r"{\ae}", "ł": r"{\l}", "Ł": r"{\L}"},
}


def latex_text(text: str) -> str:
    """A character that plain LaTeX lacks is shown by its number, as in [U+661F]."""
    return "".join(map(_character, unicodedata.normalize("NFC", text)))


def _character(mark: str) -> str:
    if mark in _KNOWN or " " <= mark <= "~":
        return _KNOWN.get(mark, mark)
    if accented := re.fullmatch(f"([A-Za-z])([{_COMBINING}])", unicodedata.normalize("NFD", mark)):
        return f"\\{_ACCENTS[accented[2]]}{{{accented[1]}}}"
    if (plain := unicodedata.normalize("NFKC", mark)) != mark:
        shift = re.match("<(super|sub)>", unicodedata.decomposition(mark))
        return rf"\text{shift[1]}script{{{latex_text(plain)}}}" if shift else latex_text(plain)
    return f"{{[}}U+{ord(mark):04X}{{]}}"
