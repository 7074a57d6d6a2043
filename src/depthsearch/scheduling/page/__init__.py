"""The page's section on the schedule: `schedule.py` makes the data, which `schedule.js` draws."""
