# Read the configuration, and define the functions that give each rule its files and resources.
#
# A job is identified by its first output. `first_output` below is that file's name within the
# results folder, and may hold wildcards, as in "depth/{swept}.nc". `rule_spec` is the declaration
# of a rule, from RULES.

from snakemake.utils import min_version

from depthsearch.engine.workflow.declared import RULES, TARGETS
from depthsearch.engine.workflow.planning import memory_mb, runtime_minutes
from depthsearch.engine.workflow.receipts import log_name
from depthsearch.engine.workflow.snakemake_internals import (
    SnakemakeSession,
    describe_rule,
    is_making_report,
    show_message,
    stopping_on_bad_input,
)

min_version("9.11.9")

with stopping_on_bad_input():
    SESSION = SnakemakeSession(workflow, config)

RUN = SESSION.run
RESULTS = RUN.results
CONDA_ENVIRONMENT = "../../envs/environment.yaml"

# stages.smk spells out these four rules, and products.smk makes the others in a loop.
STAGE_RULE_NAMES = ("select_targets", "compute_depth", "convolve_occurrence", "aggregate")
OTHER_RULES = [RULES[name] for name in RULES if name not in STAGE_RULE_NAMES]

REPORT_ADVICE = "Run the target that makes it, then ask for the report again."


def script_command(name):
    """Return the shell command that runs scripts/<name>.py for one job.

    SnakemakeSession sets the DEPTHSEARCH_ variables. After Ctrl-C, the log holds no traceback.
    """
    return (
        "interrupted() {{ echo Interrupted. > {log:q}; exit 130; }}; trap interrupted INT; "
        'if [ -n "$DEPTHSEARCH_PATH" ]; then export PYTHONPATH="$DEPTHSEARCH_PATH"; fi; '
        f'"$DEPTHSEARCH_PYTHON" -P -S "$DEPTHSEARCH_LAUNCH" "$DEPTHSEARCH_SCRIPTS/{name}.py" '
        "{input.settings:q} {output:q} 2> {log:q}"
    )


def job_inputs(first_output):
    """Return the input function that gives a job its settings file and the datasets it reads."""

    def look_up_inputs(wildcards):
        with stopping_on_bad_input():
            inputs = SESSION.job_inputs(first_output.format(**wildcards))
        # ancient() tells Snakemake to ignore the file's date, so a current job does not run again.
        settings = ancient(inputs.settings) if inputs.is_current else inputs.settings
        return {"settings": settings, "datasets": inputs.datasets}

    return unpack(look_up_inputs)


def job_log(first_output):
    """Return the path of a job's log."""
    return f"{RESULTS}/{log_name(first_output)}"


def job_memory(wildcards, attempt):
    """Return the memory to request for a job, in MB."""
    return memory_mb(RUN.sweep, attempt)


def job_runtime(first_output):
    """Return the function that gives the run time to request for a job, in minutes."""

    def estimate_minutes(wildcards, attempt):
        scenario_count = RUN.job(first_output.format(**wildcards)).scenarios
        return runtime_minutes(RUN.sweep, scenario_count, attempt)

    return estimate_minutes


def report_caption(rule_spec):
    """Return the function that gives the caption of a job's files in Snakemake's report."""

    # Snakemake records a parameter unless its function takes `output`, and imports pandas to do so.
    def look_up_caption(wildcards, output):
        step = RUN.job(rule_spec.outputs[0].format(**wildcards)).step
        return step.caption or step.about

    return look_up_caption


def report_category(rule_spec):
    """Return the function that gives the section of Snakemake's report for a job's files.

    Snakemake calls that function only as it builds a report, however the report was asked for. So
    the function also refuses outdated files, which Snakemake itself would include.
    """

    def look_up_category(wildcards):
        first_output = rule_spec.outputs[0].format(**wildcards)
        with stopping_on_bad_input():
            RUN.refuse_if_outdated(first_output, REPORT_ADVICE)
        return RUN.job(first_output).step.category

    return look_up_category


def rule_outputs(rule_spec):
    """Yield the paths of a rule's outputs, marking those that Snakemake's report shows."""
    for output in rule_spec.outputs:
        if output in rule_spec.reported:
            yield report(
                f"{RESULTS}/{output}",
                caption="../report/caption.rst",
                category=report_category(rule_spec),
                labels=rule_spec.reported[output],
            )
        else:
            yield f"{RESULTS}/{output}"


def target_files(target_name):
    """Return the input function that lists the files of a target, such as `table`."""

    def look_up_files(wildcards):
        with stopping_on_bad_input():
            return RUN.target_outputs(target_name)

    return look_up_files


def default_files(wildcards):
    """Return the files to make, or to report, when the user names no target."""
    return RUN.reported_outputs() if is_making_report() else RUN.default_outputs()
