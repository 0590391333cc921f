# The report shows HTML in place, but would offer Markdown only as a download.


report: "../report/workflow.rst"


rule table_page:
    input:
        markdown=rules.table.output.markdown,
    output:
        page=report(
            "results/pages/tables/{table}.html",
            caption="../report/table.rst",
            category="Tables",
            labels={"Table": "{table}"},
        ),
    log:
        "logs/pages/tables/{table}.log",
    conda:
        ENVIRONMENT
    params:
        study=motsp_study,
        code=fingerprint("motsp.study.tables.rendering"),
    shell:
        "{params.study:q} page --output {output.page:q} {input.markdown:q} 2>&1 | tee {log:q}"


use rule table_page as conclusions_page with:
    input:
        markdown="results/{page}.md",
    output:
        page=report(
            PAGE,
            caption="../report/conclusions.rst",
            category="Conclusions",
            labels={"Page": "{page}"},
        ),
    log:
        "logs/pages/{page}.log",
    wildcard_constraints:
        page=any_of(page for name in plan.targets for page in conclusions_of(name)),


rule explorer:
    input:
        instance=INSTANCE,
        fronts="results/fronts/{instance}",
    output:
        page=report(
            EXPLORER,
            caption="../report/explorer.rst",
            category="Best fronts",
            labels={"Instance": "{instance}"},
        ),
    log:
        "logs/explorer/{instance}.log",
    conda:
        ENVIRONMENT
    params:
        study=motsp_study,
        settings=as_json(plan.trip_settings),
        code=fingerprint("motsp.study.steps.best_front_page"),
    shell:
        "{params.study:q} explorer --settings {params.settings:q} --instance {input.instance:q}"
        " --output {output.page:q} {input.fronts:q}/best.npz 2>&1 | tee {log:q}"
