rule program_image:
    input:
        recipe=image_recipe,
    output:
        image=BUILT_IMAGE,
    log:
        "logs/programs/{algorithm}/image.log",
    conda:
        ENVIRONMENT
    params:
        source=image_source,
    shell:
        '"$(command -v apptainer || echo singularity)" build {output.image:q} {params.source:q}'
        " 2>&1 | tee {log:q}"


rule program_build:
    input:
        files=build_inputs,
    output:
        program=BUILT_PROGRAM,
    log:
        "logs/programs/{algorithm}/build.log",
    conda:
        program_environment
    params:
        study=host_study,
        settings=as_json(build_settings),
    shell:
        "{params.study:q} build --settings {params.settings:q} --output {output.program:q}"
        " 2>&1 | tee {log:q}"


# No edit to motsp reruns a user's program. Its answer is kept, and checked again if need be.
rule program_run:
    input:
        files=program_inputs,
    output:
        files=multiext(PROGRAM_RUN, ".txt", ".json"),
    log:
        "logs/runs/{instance}/{algorithm}/{seed}.log",
    wildcard_constraints:
        seed="[0-9]+",
    conda:
        program_environment
    params:
        study=host_study,
        settings=as_json(run_settings),
    shell:
        "{params.study:q} run --settings {params.settings:q} --outputs {output.files:q}"
        " 2>&1 | tee {log:q}"


rule program_runs:
    input:
        unpack(gathered_files),
        instance=INSTANCE,
    output:
        runs=PHASE2.replace("{start}", EXTERNAL),
    log:
        "logs/phase2/{instance}/EXTERNAL/{algorithm}.log",
    conda:
        ENVIRONMENT
    params:
        study=motsp_study,
        settings=as_json(plan.gather_settings),
        code=fingerprint("motsp.study.steps.answers"),
    shell:
        "{params.study:q} gather --settings {params.settings:q} --instance {input.instance:q}"
        " --output {output.runs:q} -- {input.answers:q} 2>&1 | tee {log:q}"
