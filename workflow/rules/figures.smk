rule figure:
    input:
        unpack(drawn_runs),
    output:
        png=report(
            "results/figures/{figure}.png",
            caption="../report/figure.rst",
            category="Figures",
            labels={"Figure": "{figure}"},
        ),
        pdf="results/figures/{figure}.pdf",
    log:
        "logs/figures/{figure}.log",
    conda:
        ENVIRONMENT
    params:
        study=motsp_study,
        settings=as_json(figure_settings),
        code=fingerprint("motsp.study.steps.figures"),
    shell:
        "{params.study:q} figure --settings {params.settings:q}"
        " --outputs {output.png:q} {output.pdf:q} {input.phase1:q} {input.phase2:q}"
        " 2>&1 | tee {log:q}"


for figure_name in [name for name in plan.figures if name not in plan.targets]:

    rule:
        name:
            figure_name
        input:
            expand(rules.figure.output, figure=figure_name),
