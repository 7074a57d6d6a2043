"""Simulate many surveys of a stored selection."""

from depthsearch.paper.survey_check import check_survey
from depthsearch.pipeline.job import this_job

with this_job() as job:
    job.run_stage("simulated surveys", check_survey)
