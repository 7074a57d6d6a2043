# What do a hazy planet's phase function, and a contrast that worsens for faint stars, do to the
# yield of the Habitable Worlds Observatory? Both functions are in own_physics/my_physics.py, which
# this file runs. docs/own-physics.md walks through them.
preset: hwo
survey:
  min_visits: 1
sweep:
  phase_function:
    Lambert: lambert
    Hazy: own_physics/my_physics.py:hazy
  contrast:
    Same for all stars: own_physics/my_physics.py:flat_contrast
    Worse for faint stars: own_physics/my_physics.py:faint_star_contrast
