"""Put a survey's plan on real dates, and simulate missions that follow the schedule.

A plan says how long to observe each star, and ignores the Sun. `schedule.make_schedule` gives each
visit a date in its star's observing season, and works out the expected yield on those dates. Start
reading there: it chooses dates with `single_visits` or `revisits`, and scores them with `scoring`.

`simulation.simulate` then runs the schedule in many random universes (`universes`), under the
`passive` or the `reactive` policy. Times are days from the calendar's start, unless a name says
MJD. The "cost" of an observation is its length with overheads. See docs/flown-missions.md.
"""
