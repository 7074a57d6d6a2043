# The run that `config` describes, and the functions that rules ask it about their jobs with.

from snakemake.utils import min_version

from depthsearch.engine.workflow import resources as needs
from depthsearch.engine.workflow import snakemake_internals as internals
from depthsearch.engine.workflow.declared import RULES, TARGETS
from depthsearch.engine.workflow.receipts import log_of

min_version("9.27")

with internals.stopping_on_bad_input():
    RUN = internals.open_run(workflow, config)

RESULTS = RUN.results
ENVIRONMENT = "../../envs/environment.yaml"
WRITTEN_OUT = ("select_targets", "compute_depth", "convolve_occurrence", "aggregate")
OTHER_RULES = [RULES[name] for name in RULES if name not in WRITTEN_OUT]


def script(name):
    """The command that runs scripts/<name>.py. After Ctrl-C, its log holds no traceback."""
    return (
        "interrupted() {{ echo Interrupted. > {log:q}; exit 130; }}; trap interrupted INT; "
        'if [ -n "$DEPTHSEARCH_PATH" ]; then export PYTHONPATH="$DEPTHSEARCH_PATH"; fi; '
        f'"$DEPTHSEARCH_PYTHON" -P -S "$DEPTHSEARCH_LAUNCH" "$DEPTHSEARCH_SCRIPTS/{name}.py" '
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


def step_of(declared, wildcards):
    return RUN.job(declared.outputs[0].format(**wildcards)).step


def caption_of(declared):
    # Snakemake records a parameter unless it takes `output`, and imports pandas to do so.
    def caption(wildcards, output):
        step = step_of(declared, wildcards)
        return step.caption or step.about

    return caption


def outputs_of(declared):
    """A declared rule's outputs, with those that the report shows marked for it."""
    for output in declared.outputs:
        if output in declared.reported:
            yield report(
                f"{RESULTS}/{output}",
                caption="../report/caption.rst",
                category=lambda wildcards: step_of(declared, wildcards).category,
                labels=declared.reported[output],
            )
        else:
            yield f"{RESULTS}/{output}"


def files_of(target):
    def look_up(wildcards):
        with internals.stopping_on_bad_input():
            return RUN.target_outputs(target)

    return look_up


def default_targets(wildcards):
    return RUN.reported_outputs() if internals.is_making_report() else RUN.default_outputs()
