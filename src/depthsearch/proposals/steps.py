"""The jobs that a proposal adds: its planned limits, and its yield against the total time."""

from collections.abc import Callable
from functools import partial

from depthsearch.io.datasets.variables import empty
from depthsearch.jobs.figures import FigureStep, as_in_the_memo
from depthsearch.jobs.product import PageSection, Product, Target
from depthsearch.jobs.running import RunningJob
from depthsearch.jobs.settings import Settings, gathered_settings
from depthsearch.jobs.stages import Stage
from depthsearch.jobs.steps import DatasetStep, StageStep, TableStep
from depthsearch.method.inputs import Inputs
from depthsearch.method.results import Selection
from depthsearch.method.stages import SELECTION
from depthsearch.proposals.justification import justify
from depthsearch.proposals.page.proposal import proposal_data
from depthsearch.proposals.results import Proposal
from depthsearch.proposals.study import ProposalInputs
from depthsearch.proposals.tables import LISTINGS, YIELD_AGAINST_TIME
from depthsearch.report.tables.lists import write_listing
from depthsearch.scenarios.sweep import Sweep


def _prepare_proposal(inputs: Inputs) -> Callable[[Selection], Proposal]:
    """Read a scenario's inputs, and return the function that makes its proposal's tables."""
    if not isinstance(inputs, ProposalInputs):  # a finished survey in the same sweep
        return lambda _: empty(Proposal)
    return partial(justify, inputs.yield_counter, inputs.exposures, inputs.survey)


def _has_proposals(sweep: Sweep) -> bool:
    """Whether any scenario of a sweep is a proposal."""
    return sweep.has_proposals


def _write_lists(job: RunningJob) -> None:
    """Write planned_limits.csv and yield_against_time.csv."""
    for path, listing in zip(job.outputs, LISTINGS.values(), strict=True):
        write_listing(path, job.sweep.labels, listing, job.scenarios(PROPOSAL, listing))


PROPOSAL = Stage("proposal", _prepare_proposal, Proposal, [SELECTION])
_JUSTIFY = StageStep(
    "justify_proposal",
    "List the planned limits, and plan the survey again for other time budgets.",
    stage=PROPOSAL,
    counted_as="proposal",
)


def _settings(sweep: Sweep) -> Settings:
    """The configuration and the input files on which a proposal's lists depend."""
    return gathered_settings(sweep, PROPOSAL.keys(sweep.facts))


PROPOSAL_DATASET = DatasetStep(
    "gather_proposal",
    "Gather every scenario's planned limits and other budgets into one dataset.",
    files=["proposal.nc"],
    sources=[_JUSTIFY],
    settings=_settings,
    work=lambda job: job.gather(PROPOSAL, job.outputs[0], "proposal"),
)
_TABLES = TableStep(
    "write_proposal",
    "Write the planned limits, and the yield against the total time, as CSV.",
    files=list(LISTINGS),
    columns={file: list(listing.values()) for file, listing in LISTINGS.items()},
    sources=[_JUSTIFY],
    settings=_settings,
    work=_write_lists,
)
_FIGURE = FigureStep(
    YIELD_AGAINST_TIME,
    "The expected planets against the total time, with the survey planned again for each time.",
    draw="proposals.figures:yield_against_time",
    source=PROPOSAL_DATASET,
    cases=as_in_the_memo,
)

PRODUCTS = (
    Product(
        name="proposal",
        capability="proposals",
        position=15,
        is_wanted=_has_proposals,
        takes_names=_has_proposals,
        steps=[_JUSTIFY, PROPOSAL_DATASET, _TABLES, _FIGURE],
        targets=[Target("table", [_TABLES])],
        section=PageSection("proposal", proposal_data, PROPOSAL_DATASET),
    ),
)
