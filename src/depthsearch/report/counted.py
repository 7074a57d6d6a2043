"""What a study counts, in an astronomer's words."""

from depthsearch.model.regions import BUILT_IN_REGIONS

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


def planets_in(region: str | None) -> str:
    """As a sentence names them: "exo-Earths", "planets in my box", or for the grid "planets"."""
    if not region:
        return "planets"
    return class_name(region) if region in BUILT_IN_REGIONS else f"planets in {region}"


def counted_words(region: str | None, has_spectra: bool) -> str:
    """Such as "spectra of exo-Earths"."""
    kind = "spectra" if has_spectra else "detections"
    return f"{kind} of {planets_in(region)}" if region else kind
