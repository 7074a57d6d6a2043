# A proposal for 60 hours of JWST/NIRCam coronagraphy at 4.4 µm: which young stars, and how long on each.
# The stars, the model of planets' brightness and the occurrence rates are made up.
# The curves follow a fit to real JWST limits, but their exposure of 1 hour is made up.
stars:
  catalog: jwst_proposal/stars.csv
  spectral_types: all
instrument:
  contrast_curves: jwst_proposal/nircam.csv
survey:
  allocation: max_yield
  total_days: 60 h
  max_days_per_target: 4 h
  overhead_days: 1.2 h
  overhead_factor: 1.16
planets:
  light: thermal
  evolution: jwst_proposal/toy_model.csv
  band: F444W
  occurrence:
    {alpha: -1.3, beta: -1, mass_jupiter: [0.2, 13], sma_au: [5, 300], planets_per_star: 0.3}
grid:
  mass_jupiter: [0.2, 13]
  sma_au: [5, 300]
