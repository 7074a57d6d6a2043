# Two whole telescopes under three levels of dust, and the keys that matter most to each.
# docs/trade-studies.md explains it.
preset: hwo
goal: 20
sweep:
  telescope:
    Small: {diameter_m: 6, obscuration: 0, total_days: 1100}
    Large: {diameter_m: 9, obscuration: 0.25, total_days: 500}
  exozodis: {from: 1, to: 25, steps: 3, log: true}
sensitivity: [diameter_m, spectrum_snr, total_days]
