# The Roman Coronagraph as built: the hybrid Lyot mode in band 1, as in cgi_noise 1.4.0.
instrument:
  coronagraph: roman-hlc-optimistic
  diameter_m: 2.363
  obscuration: 0.184
  wavelength_nm: 575
  bandwidth: 0.1
  optics_throughput: 0.4158
  quantum_efficiency: 0.845
  core_pixels: 4.9
  photon_counting: true
  frame_time_s: 100
  dark_current_per_s: 1.3e-3 # with stray light
  clock_induced_charge: 0.008
  read_noise: 0
  reference_v_mag: 2.26
  reference_time: 0.25
  exozodi: irradiated
survey:
  post_processing: 2
  overhead_factor: 1.79 # a guess: 1.25 for the reference star, over a duty factor of 0.7
  sun_angle_deg: [54, 126]
  mission_years: 1.5
planets:
  albedo: 0.338 # as in wfirst
