# Exo-Earth candidates found in one look at each star, against aperture and raw contrast.
# The instrument is round numbers for illustration, and no project's design.
instrument:
  coronagraph: constant
  iwa_lod: 3
  owa_lod: 32
  core_throughput: 0.3
  core_area_lod2: 1.54
  occulter_transmission: 0.5
  bandwidth: 0.2
  optics_throughput: 0.5
  exozodis: 3
survey:
  allocation: max_yield
  yield_region: exo_earth
  snr: 7
  overhead_days: 0.1
planets:
  albedo: 0.2
  occurrence: sag13
  regions: [exo_earth]
grid:
  sma_au: [0.03, 10]
  sma_bins: 85
  radius_earth: [0.5, 2]
  radius_bins: 14
sweep:
  diameter_m: [6, 7, 8]
  contrast: [1e-10, 3e-10, 1e-9]
