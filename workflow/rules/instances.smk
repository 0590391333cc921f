rule instance:
    input:
        files=instance_files,
    output:
        instance=INSTANCE,
    log:
        "logs/instances/{instance}.log",
    priority: 4
    conda:
        ENVIRONMENT
    params:
        study=motsp_study,
        settings=as_json(plan.instance_settings),
        code=fingerprint("motsp.study.steps.instance_files"),
    shell:
        "{params.study:q} instance --settings {params.settings:q} --output {output.instance:q}"
        " 2>&1 | tee {log:q}"


rule tsplib:
    input:
        instance=INSTANCE,
    output:
        folder=directory("results/tsplib/{instance}"),
    log:
        "logs/tsplib/{instance}.log",
    conda:
        ENVIRONMENT
    params:
        study=motsp_study,
        code=fingerprint("motsp.study.steps.instance_files"),
    shell:
        "{params.study:q} tsplib --instance {input.instance:q} --output {output.folder:q}"
        " 2>&1 | tee {log:q}"
