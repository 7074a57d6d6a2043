# The instrument of Garrett, Savransky & Macintosh 2017, from the WFIRST template of EXOSIMS that
# their code used. The albedo is fitted to the paper's table.
instrument:
  coronagraph: wfirst-hlc-2016
  iwa_lod: 2.7
  owa_lod: 9.3
  diameter_m: 2.37
  obscuration: 0.14728
  optics_throughput: 0.441
  wavelength_nm: 565
  bandwidth: 0.1
  quantum_efficiency: 0.88
  excess_noise_factor: 1.414
  dark_current_per_s: 5.0e-4
  clock_induced_charge: 0.0013
  read_noise: 0
  frame_time_s: 1000
  core_pixels: 4.83 # each is 0.0206″ wide
planets:
  albedo: 0.338
