"""The stars that a survey could observe, and the light that arrives from their direction.

Start with `stars`, which holds a list of stars as columns. `star_names` decides when two names mean
one star. `light` models starlight, zodiacal light and exozodiacal light. `calendar` says on which
days the Sun and the mission's windows allow a star to be observed. Catalogues are read in
`method.readers.stars`.
"""
