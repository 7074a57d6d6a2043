# Exo-Earths that the Habitable Worlds Observatory finds and takes spectra of, against its aperture
# and the dust around other stars. docs/habitable-worlds.md explains the preset.
preset: hwo
goal: 25
sweep:
  diameter_m: [6, 7, 8, 9]
  exozodis: [1, 3, 10]
