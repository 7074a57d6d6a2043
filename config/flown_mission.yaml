# The preset `hwo` on a real calendar, simulated in 2,000 universes: once as a mission that must
# keep its budget, and once exactly as planned.
# docs/flown-missions.md explains the differences.
preset: hwo
goal: 25
survey:
  start_date: 2041-01-01
  mission_years: 5
  sun_angle_deg: [45, 135]
  simulated_missions: 2000
sweep:
  policy: [reactive, passive]
  min_detections: [1, 3]
