"""The built-in classes of planet, as sentences and captions name them."""

from depthsearch.method.populations.regions import BUILT_IN_REGIONS

_CAPITALS = {"earth": "Earth", "neptune": "Neptune", "jovian": "Jovian"}


def class_name(region: str) -> str:
    """A built-in region's planets, such as "hot super-Earths". A user's region keeps its name."""
    if region not in BUILT_IN_REGIONS:
        return region
    words = [_CAPITALS.get(word, word) for word in region.split("_")]
    if region == "exo_earth":
        return "exo-Earths"
    warmth, *size = words
    return f"{warmth} {'-'.join(size)}{' planet' if size == ['rocky'] else ''}s"
