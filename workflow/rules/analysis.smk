rule pool:
    input:
        runs=pooled_runs,
        exact=exact_front,
    output:
        measures=POOLED,
        fronts=directory("results/{folder}fronts/{instance}"),
    log:
        "logs/{folder}pooled/{instance}.log",
    conda:
        ENVIRONMENT
    params:
        study=motsp_study,
        exact=each_as("--exact", "exact"),
        code=fingerprint("motsp.study.steps.pooling"),
    shell:
        "{params.study:q} pool --output {output.measures:q} --fronts {output.fronts:q}"
        " {params.exact:q} {input.runs:q} 2>&1 | tee {log:q}"


rule collect:
    input:
        unpack(collected_files),
    output:
        runs=report(
            "results/{folder}runs.csv",
            caption="../report/runs.rst",
            category="Data",
            labels={"File": "{folder}runs.csv"},
        ),
    log:
        "logs/{folder}collect.log",
    conda:
        ENVIRONMENT
    params:
        study=motsp_study,
        pooled=each_as("--pooled", "pooled"),
        fronts=fronts_folder,
        code=fingerprint("motsp.study.steps.pooling"),
    shell:
        "{params.study:q} collect --output {output.runs:q} --fronts {params.fronts:q}"
        " {params.pooled:q} {input.metrics:q} 2>&1 | tee {log:q}"


rule boxes:
    input:
        metrics=METRICS,
    output:
        png=report(
            "results/figures/boxes/{table}.png",
            caption="../report/boxes.rst",
            category="Box plots",
            labels={"Table": "{table}"},
        ),
        pdf="results/figures/boxes/{table}.pdf",
    log:
        "logs/figures/boxes/{table}.log",
    wildcard_constraints:
        table=any_of(PHASE2_TABLES),
    conda:
        ENVIRONMENT
    params:
        study=motsp_study,
        code=fingerprint("motsp.study.steps.figures"),
    shell:
        "{params.study:q} boxes --metrics {input.metrics:q} --outputs {output.png:q} {output.pdf:q}"
        " 2>&1 | tee {log:q}"


rule summary:
    input:
        runs=rules.collect.output.runs,
        further=lambda wildcards: further_summaries(wildcards.folder),
    output:
        summary="results/{folder}summary.md",
    log:
        "logs/{folder}summary.log",
    conda:
        ENVIRONMENT
    params:
        study=motsp_study,
        settings=as_json(summary_settings),
        code=fingerprint("motsp.study.conclusions.verdicts"),
    shell:
        "{params.study:q} summary --settings {params.settings:q} --runs {input.runs:q}"
        " --output {output.summary:q} 2>&1 | tee {log:q}"


rule agreement:
    input:
        unpack(compared_means),
    output:
        statement="results/{folder}agreement.md",
    log:
        "logs/{folder}agreement.log",
    conda:
        ENVIRONMENT
    params:
        study=motsp_study,
        originals=each_as("--original", "originals"),
        code=fingerprint("motsp.study.conclusions.agreement"),
    shell:
        "{params.study:q} agreement --output {output.statement:q} {params.originals:q}"
        " {input.means:q} 2>&1 | tee {log:q}"


rule compare_with_baselines:
    input:
        runs="results/extensions/runs.csv",
    output:
        statement="results/extensions.md",
    log:
        "logs/extensions.log",
    conda:
        ENVIRONMENT
    params:
        study=motsp_study,
        settings=as_json(extensions_settings),
        code=fingerprint("motsp.study.conclusions.verdicts"),
    shell:
        "{params.study:q} extensions --settings {params.settings:q} --runs {input.runs:q}"
        " --output {output.statement:q} 2>&1 | tee {log:q}"


rule rank_algorithms:
    input:
        runs="results/ranking/runs.csv",
    output:
        tables=multiext("results/ranking/ranks", ".csv", ".md", ".tex"),
        pairs="results/ranking/pairs.csv",
        difference=multiext("results/ranking/critical_difference", ".png", ".pdf"),
        anytime=multiext("results/ranking/anytime", ".png", ".pdf"),
    log:
        "logs/ranking/ranks.log",
    conda:
        ENVIRONMENT
    params:
        study=motsp_study,
        settings=as_json(plan.ranking_settings),
        code=fingerprint("motsp.study.conclusions.ranking"),
    shell:
        "{params.study:q} ranks --settings {params.settings:q} --tables {output.tables:q}"
        " --pairs {output.pairs:q} --difference-figures {output.difference:q}"
        " --anytime-figures {output.anytime:q} {input.runs:q} 2>&1 | tee {log:q}"
