# The preset `hwo` on a real calendar, and flown through 2,000 universes: once as planned, and once
# as a mission that must keep its budget. docs/flown-missions.md explains the differences.
preset: hwo
goal: 25
survey:
  start_date: 2041-01-01
  mission_years: 5
  sun_angle_deg: [45, 135]
  simulated_missions: 2000
sweep:
  policy: [passive, reactive]
  min_detections: [1, 3]
