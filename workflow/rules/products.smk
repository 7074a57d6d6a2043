# The other rules and the targets, as the modules of src/depthsearch/products/ declare them.

for declared in OTHER_RULES:

    rule:
        name:
            declared.name
        input:
            inputs_of(declared.outputs[0]),
        output:
            *outputs_of(declared),
        log:
            log_for(declared.outputs[0]),
        wildcard_constraints:
            **declared.wildcards,
        localrule: declared.is_quick
        conda:
            ENVIRONMENT
        resources:
            mem_mb=memory,
            runtime=minutes(declared.outputs[0]),
        params:
            caption=caption_of(declared),
        message:
            "{rule}: {output}"
        shell:
            script("run_step")

    internals.describe_rule(rules, declared.name, declared.about)


for target in TARGETS:

    rule:
        name:
            target
        input:
            files_of(target),
