# A rule for every other step that the capabilities declare, such as a table or a figure, and then
# a rule for each target that a user can name. src/depthsearch/capabilities.py lists their sources.

for rule_spec in OTHER_RULES:

    rule:
        name:
            rule_spec.name
        input:
            job_inputs(rule_spec.outputs[0]),
        output:
            *rule_outputs(rule_spec),
        log:
            job_log(rule_spec.outputs[0]),
        wildcard_constraints:
            **rule_spec.wildcards,
        localrule: rule_spec.is_quick
        conda:
            CONDA_ENVIRONMENT
        resources:
            mem_mb=job_memory,
            runtime=job_runtime(rule_spec.outputs[0]),
        params:
            caption=report_caption(rule_spec),
        message:
            "{rule}: {output}"
        shell:
            script_command("run_step")

    describe_rule(rules, rule_spec.name, rule_spec.about)


for target_name in TARGETS:

    rule:
        name:
            target_name
        input:
            target_files(target_name),
