# A made-up infrared survey of four young stars, under two toy models of planets' brightness.
stars:
  catalog: young_stars/stars.csv
  spectral_types: all
survey:
  limits: young_stars/contrast.csv
  detected: 1
planets:
  light: thermal
  band: H
  eccentricity: gaussian
  occurrence:
    {alpha: -1.3, beta: -1, mass_jupiter: [1, 13], sma_au: [5, 300], planets_per_star: 0.1}
grid:
  sma_au: [1, 1000]
sweep:
  evolution:
    - {path: young_stars/toy_hot.csv, label: Toy hot start}
    - {path: young_stars/toy_cold.csv, label: Toy cold start}
