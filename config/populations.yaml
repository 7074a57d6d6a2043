# One survey, five populations. Only the convolution is repeated for each.
preset: wfirst
survey:
  contrast_case: constant_wa
planets:
  regions:
    - {name: small, radius_earth: [1, 4]}
    - {name: giant, radius_earth: [4, 22.6]}
sweep:
  occurrence: [mulders2015, kepler_like, sag13_pessimistic, sag13, sag13_optimistic]
