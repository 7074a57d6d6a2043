# How much each of the paper's simplifications changes the answer. Each first value is the paper's.
preset: wfirst
survey:
  contrast_case: constant_contrast_wa
sweep:
  allocation: [fixed, max_metric, max_yield]
  overhead_days: [0, 0.5]
  eccentricity: [circular, beta]
  phase_function: [quasi_lambert, lambert]
  detection: [mean_limit, exact]
batch: [phase_function, detection]
