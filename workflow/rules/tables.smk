rule table:
    input:
        metrics=METRICS,
        published=published_file,
    output:
        csv="results/tables/{table}.csv",
        markdown="results/tables/{table}.md",
        latex="results/tables/{table}.tex",
    log:
        "logs/tables/{table}.log",
    conda:
        ENVIRONMENT
    params:
        study=motsp_study,
        settings=as_json(plan.table_settings),
        code=fingerprint("motsp.study.tables.mean_tables"),
    shell:
        "{params.study:q} table --settings {params.settings:q} --metrics {input.metrics:q}"
        " --outputs {output.csv:q} {output.markdown:q} {output.latex:q} -- {input.published:q}"
        " 2>&1 | tee {log:q}"


rule table_tests:
    input:
        metrics=METRICS,
    output:
        tables=multiext("results/tests/{table}", ".csv", ".md", ".tex"),
    log:
        "logs/tests/{table}.log",
    conda:
        ENVIRONMENT
    params:
        study=motsp_study,
        settings=as_json(plan.tests_settings),
        code=fingerprint("motsp.study.conclusions.pair_tests"),
    shell:
        "{params.study:q} tests --settings {params.settings:q} --metrics {input.metrics:q}"
        " --outputs {output.tables:q} 2>&1 | tee {log:q}"


for table_name in [name for name in plan.tables if "/" not in name and name not in plan.targets]:

    rule:
        name:
            table_name
        input:
            expand(rules.table.output, table=table_name),
            expand(
                rules.table_tests.output, table=table_name if table_name in PHASE2_TABLES else []
            ),
