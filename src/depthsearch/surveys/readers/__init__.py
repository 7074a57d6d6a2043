"""Readers of a finished survey's files: its detection limits, and evolutionary models.

Start with `limits.survey.SurveyReader`, which turns a scenario into a `FinishedSurvey`.
`evolution.grid.load_evolution` reads the model that converts a young planet's brightness to a mass.
"""
