"""A section of a configuration file."""

from depthsearch.config.values import Settings
from depthsearch.errors import suggest


class Section(Settings):
    @classmethod
    def hint(cls, key: str) -> str:
        from depthsearch.scenarios.keys import SECTION_OF  # which is made from the sections

        if key in SECTION_OF:
            return f" It belongs under '{SECTION_OF[key]}'."
        if key == "preset":
            return " It belongs at the top level."
        return suggest(key, [*cls.model_fields, *SECTION_OF]) or super().hint(key)
