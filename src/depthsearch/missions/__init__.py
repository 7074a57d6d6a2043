"""Missions with revisits and spectra: planning, scoring, and their depth of search."""
