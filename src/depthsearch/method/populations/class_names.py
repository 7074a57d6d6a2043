"""The names of the built-in classes of planet, as they appear in sentences and captions."""

from depthsearch.method.populations.regions import BUILT_IN_REGIONS

_CAPITALS = {"earth": "Earth", "neptune": "Neptune", "jovian": "Jovian"}
"""The words in a region's name that are capitalised in prose."""


def class_name(region: str) -> str:
    """Return the name in prose of a region's planets: "hot super-Earths" for hot_super_earth.

    A region that the user defined keeps its own name.
    """
    if region not in BUILT_IN_REGIONS:
        return region
    words = [_CAPITALS.get(word, word) for word in region.split("_")]
    if region == "exo_earth":
        return "exo-Earths"
    warmth, *size = words
    return f"{warmth} {'-'.join(size)}{' planet' if size == ['rocky'] else ''}s"
