"""The base class with which a capability declares its keys in one section of a configuration."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from pydantic import ConfigDict

from depthsearch.config.values import Settings
from depthsearch.errors import suggest


class Section(Settings):
    """Some keys of one section. `scenarios.keys` merges every capability's into whole sections."""

    # Only the merged sections validate anything, so a capability's own class is never built.
    model_config = ConfigDict(defer_build=True)

    section_name: ClassVar[str] = ""
    """The heading that these keys stand under in a file, such as "survey"."""
    section_of_key: ClassVar[Mapping[str, str]] = {}
    """The section of every key. `scenarios.keys` sets it once it has merged them."""

    @classmethod
    def hint(cls, key: str) -> str:
        """A sentence that helps with a key that this section does not have."""
        if key in cls.section_of_key:
            return f" It belongs under '{cls.section_of_key[key]}'."
        if key == "preset":
            return " It belongs at the top level."
        return suggest(key, [*cls.model_fields, *cls.section_of_key]) or super().hint(key)

    if TYPE_CHECKING:

        def __getattr__(self, key: str) -> Any:
            """A merged section also has the other capabilities' keys."""
