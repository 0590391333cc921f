rule phase1:
    input:
        instance=INSTANCE,
    output:
        runs=PHASE1,
    log:
        "logs/phase1/{instance}/{variant}.log",
    priority: phase1_priority
    conda:
        phase1_environment
    container:
        phase1_container
    params:
        study=phase1_study,
        settings=as_json(plan.phase1_settings),
        code=fingerprint("motsp.study.steps.phase1"),
    shell:
        "{params.study:q} phase1 --settings {params.settings:q} --instance {input.instance:q}"
        " --output {output.runs:q} 2>&1 | tee {log:q}"
