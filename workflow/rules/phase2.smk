rule phase2:
    input:
        instance=INSTANCE,
        start=start_file,
        plugins=plugin_files,
    output:
        runs=update(PHASE2),  # With more seeds, the job keeps the runs that it has.
    log:
        "logs/phase2/{instance}/{start}/{algorithm}.log",
    conda:
        ENVIRONMENT
    params:
        study=motsp_study,
        settings=as_json(plan.phase2_settings),
        code=phase2_code,
    shell:
        "{params.study:q} phase2 --settings {params.settings:q} --instance {input.instance:q}"
        " --output {output.runs:q} {input.start:q} 2>&1 | tee {log:q}"
