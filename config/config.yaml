# The 18 scenarios of Garrett, Savransky & Macintosh 2017. docs/keys.md lists every key.
preset: paper
name: paper
sweep:
  contrast_case: [best, constant_wa, constant_contrast_wa]
  jitter_mas: [0.4, 0.8, 1.6]
  post_processing: [30, 10]
