# What aperture gives the Habitable Worlds Observatory the spectra of 25 exo-Earths, with a chance
# of 50% and of 80%? docs/habitable-worlds.md walks through the answer.
preset: hwo
goal: 25
confidence: [0.5, 0.8]
stars:
  stellar_dust: known
  known_exozodis: # Ertel et al. 2020
    HIP 16537: 297 # ε Eri
    HIP 70497: 148 # θ Boo
    HIP 84862: 588 # 72 Her
    HIP 92043: 235 # 110 Her
instrument:
  exozodi_levels: hosts
planets:
  albedo_range: [0.08, 0.32]
  occurrence_factor: 1.069 # for a median of 0.257 exo-Earths a star
  occurrence_sigma: 0.83 # the width of the 68% interval of Bryson et al. 2021
sweep:
  diameter_m: [6, 7, 8, 9, 12]
