# The cheapest Habitable Worlds Observatory that has an 80% chance of 25 exo-Earth spectra.
# The costs are made up, and are in no real unit. docs/design-search.md explains the study.
preset: hwo
goal: 25
confidence: 0.8
search:
  vary:
    diameter_m: [6, 10]
    contrast_factor: [0.3, 10]
    spectrum_throughput: [0.08, 0.35]
    optics_throughput: [0.2, 0.5]
    overhead_days: [0.02, 0.2]
    total_days: [365, 1460]
  cost:  # each term is cost × (value / at)^exponent
    diameter_m: {at: 6, cost: 4, exponent: 1.7}
    contrast_factor: {at: 1, cost: 1, exponent: -0.4}
    spectrum_throughput: {at: 0.13, cost: 0.3, exponent: 2}
    optics_throughput: {at: 0.35, cost: 0.3, exponent: 2}
    overhead_days: {at: 0.1, cost: 0.1, exponent: -1}
    total_days: {at: 365, cost: 0.5, exponent: 1}
