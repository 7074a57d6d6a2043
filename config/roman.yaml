# The paper's study for the Roman Coronagraph as built, and when to look at three known planets.
# docs/roman.md explains it.
preset: roman
planets:
  known_planets: roman/known_planets.csv
sweep:
  coronagraph: [roman-hlc-optimistic, roman-hlc-conservative]
