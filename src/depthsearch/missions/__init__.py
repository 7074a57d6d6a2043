"""Missions with revisits and spectra: which stars to visit, when, for how long, and what is found.

The paper's method looks at each star once. A mission may return to a star after its planets have
moved, and may spend part of its time budget on spectra. Planets are therefore sampled and followed
along their orbits. Start with `selection.select_visits`, which calls the modules in this order:

- `planets` defines a `Mission` and samples its planets. `rewards` computes what a detected planet
  adds to the yield, and what its spectra and follow-up cost.
- `planning` chooses the visits. It takes each star's band from `bands`, the planets known from
  radial velocities from `precursor`, and detection times from `prospects`. `planner` is the
  optimiser, and `kernels/` holds the compiled inner loops.
- `scoring` counts what the plan finds, on an independent sample of planets.

Later stages use `depth` for the depth of search, and `spreads` for the effects of uncertain albedo,
dust and occurrence rates. `study` and `readers` build a `Mission` from a scenario. `keys`,
`results`, `tables` and `steps` hold the configuration keys, the result variables, visits.csv and
its job.

Two terms recur. The *yield* is the expected number of planets in `yield_region` that get their
spectra or, in a mission without spectra, that are detected. The *price* of a day is the yield that
one more day of budget would add, in planets per day: the Lagrange multiplier of the budget.
"""
