"""Running a sweep: its stages, its jobs, the checks before they start, and its results folder."""
