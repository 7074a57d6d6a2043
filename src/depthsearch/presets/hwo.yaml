# The Habitable Worlds Observatory's first Exploratory Analytic Case, as in AYO's public run.
stars:
  spectral_types: all
  exclude_binaries: false
  companions: stray_light
  max_distance_pc: 30
  max_v_mag: 9
instrument:
  coronagraph: hwo-vortex
  iwa_lod: 1.125
  owa_lod: 31.875
  core_area_lod2: 2.27
  diameter_m: 7.22577
  obscuration: 0.174801
  wavelength_nm: 550
  bandwidth: 0.2
  optics_throughput: 0.34675
  quantum_efficiency: 0.675
  dark_current_per_s: 0
  clock_induced_charge: 0
  read_noise: 0
  fluxes: photometry
  zodi: by_latitude
  exozodi: irradiated
  exozodis: 3
  background_factor: 2
survey:
  allocation: max_yield
  yield_region: exo_earth
  detection: exact
  total_days: 730.5
  snr: 7
  post_processing: 30
  max_days_per_target: 60
  overhead_factor: 1.1
  overhead_days: 0.097
  min_visits: 6
  max_visits: 6
spectra:
  spectrum_nm: 1000
  spectrum_resolution: 140
  spectrum_snr: 5
  spectrum_throughput: 0.13205
  spectrum_max_days: 60
planets:
  occurrence: sag13
  regions: [exo_earth]
  albedo: 0.2
  phase_function: lambert
grid:
  sma_scaling: luminosity
  sma_au: [0.1, 30]
  sma_bins: 80
  radius_earth: [0.5, 16]
  radius_bins: 50
