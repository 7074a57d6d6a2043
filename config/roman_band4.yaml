# The Roman Coronagraph's wide shaped pupil, in band 4. docs/roman.md explains it.
preset: roman
instrument:
  wavelength_nm: 825
  optics_throughput: 0.2666
  quantum_efficiency: 0.412
  iwa_lod: 6
  owa_lod: 19.8
  core_area_lod2: 0.90
  core_pixels: 9.7
sweep:
  coronagraph:
    - label: Optimistic
      path: roman/band4_optimistic.csv
      contrast_stability: roman/band4_optimistic.csv
    - label: Conservative
      path: roman/band4_conservative.csv
      contrast_stability: roman/band4_conservative.csv
