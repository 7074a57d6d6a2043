# The paper's study for the Roman Coronagraph as built, and a programme of three known planets.
# docs/roman.md explains it.
preset: roman
planets:
  known_planets: roman/known_planets.csv
survey:
  known_planet_days: 90
sweep:
  coronagraph: [roman-hlc-optimistic, roman-hlc-conservative]
