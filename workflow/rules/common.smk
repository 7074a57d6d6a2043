# The run that `config` describes, and the functions that rules ask it about their jobs with.

from snakemake.utils import min_version

from depthsearch.paper import contents
from depthsearch.workflow import resources as needs
from depthsearch.workflow import snakemake_internals as internals
from depthsearch.workflow.jobs import TABLE_TARGET
from depthsearch.workflow.receipts import log_of

min_version("9.27")

with internals.stopping_on_bad_input():
    RUN = internals.open_run(workflow, config)

RESULTS = RUN.results
ENVIRONMENT = "../../envs/environment.yaml"
PAPER_FIGURES = {f"{f.number:02d}_{name}": f for name, f in contents.FIGURES.items()}


def script(name):
    """The command that runs scripts/<name>.py. After Ctrl-C, its log holds no traceback."""
    return (
        "interrupted() {{ echo Interrupted. > {log:q}; exit 130; }}; trap interrupted INT; "
        f'"$DEPTHSEARCH_PYTHON" -P -m depthsearch.workflow.launch "$DEPTHSEARCH_SCRIPTS/{name}.py" '
        "{input.settings:q} {output:q} 2> {log:q}"
    )


def inputs_of(output):
    """The settings file and the datasets of the job that writes this first."""

    def look_up(wildcards):
        path = output.format(**wildcards)
        with internals.stopping_on_bad_input():
            settings, is_current, datasets = internals.job_inputs(workflow, RUN, path)
        return {"settings": ancient(settings) if is_current else settings, "datasets": datasets}

    return unpack(look_up)


def log_for(output):
    return f"{RESULTS}/{log_of(output)}"


def memory(wildcards, attempt):
    return needs.memory_mb(RUN.sweep, attempt)


def minutes(output):
    def estimate(wildcards, attempt):
        scenarios = RUN.job(output.format(**wildcards)).scenarios
        return needs.runtime_minutes(RUN.sweep, scenarios, attempt)

    return estimate


def paper_figures(from_sweep):
    """A pattern for the paper's figures that are copies of the sweep's, or for the others."""
    copies = [name for name, figure in PAPER_FIGURES.items() if figure.dataset == "sweep"]
    others = [name for name in PAPER_FIGURES if name not in copies]
    return "|".join(copies if from_sweep else others)


def paper_targets(wildcards):
    with internals.stopping_on_bad_input():
        return RUN.paper_outputs() + RUN.default_outputs()


def known_planet_targets(wildcards):
    with internals.stopping_on_bad_input():
        return RUN.known_planet_outputs()


def sensitivity_targets(wildcards):
    with internals.stopping_on_bad_input():
        return RUN.sensitivity_outputs()


def default_targets(wildcards):
    """A report also takes in the paper, once that has been made."""
    if internals.is_making_report() and RUN.has_made_paper():
        return paper_targets(wildcards)
    return RUN.default_outputs()
