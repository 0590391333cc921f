rule metrics:
    input:
        unpack(measured_runs),
    output:
        metrics=METRICS,
    log:
        "logs/metrics/{table}.log",
    conda:
        ENVIRONMENT
    params:
        study=motsp_study,
        settings=as_json(plan.metrics_settings),
        code=fingerprint("motsp.study.steps.metrics"),
    shell:
        "{params.study:q} metrics --settings {params.settings:q} --output {output.metrics:q}"
        " {input.phase1:q} {input.phase2:q} 2>&1 | tee {log:q}"
