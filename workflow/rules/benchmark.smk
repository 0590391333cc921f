from motsp.study.benchmark.contest import BenchmarkPlan

TRIALS = "results/benchmark/{instance}/{method}.npz"
SCORES = "results/benchmark/{instance}/trials.csv"

try:
    benchmark_plan = BenchmarkPlan(study, locate, plan.methods)
except InputError as error:
    raise WorkflowError(str(error)) from None


rule benchmark_trials:
    input:
        instance=INSTANCE,
        plugins=lambda wildcards: benchmark_plan.plugin_files(wildcards.method),
    output:
        trials=TRIALS,
    log:
        "logs/benchmark/{instance}/{method}.log",
    wildcard_constraints:
        method=any_of(benchmark_plan.methods),
    conda:
        ENVIRONMENT
    params:
        command=motsp_benchmark,
        settings=as_json(benchmark_plan.trial_settings),
        code=lambda wildcards: benchmark_plan.trial_code(wildcards.method),
    shell:
        "{params.command:q} trials --settings {params.settings:q}"
        " --instance {input.instance:q} --output {output.trials:q} 2>&1 | tee {log:q}"


rule benchmark_scores:
    input:
        instance=INSTANCE,
        trials=expand(TRIALS, method=benchmark_plan.methods, allow_missing=True),
        reference=lambda wildcards: benchmark_plan.reference_files(wildcards.instance),
    output:
        scores=SCORES,
    log:
        "logs/benchmark/{instance}/scores.log",
    conda:
        ENVIRONMENT
    params:
        command=motsp_benchmark,
        settings=as_json(benchmark_plan.score_settings),
        code=fingerprint("motsp.study.benchmark.scores"),
    shell:
        "{params.command:q} scores --settings {params.settings:q}"
        " --instance {input.instance:q} --output {output.scores:q} {input.trials:q}"
        " 2>&1 | tee {log:q}"


rule benchmark:
    input:
        scores=expand(SCORES, instance=benchmark_plan.instances),
    output:
        tables=multiext("results/benchmark/benchmark", ".csv", ".md", ".tex"),
        figures=multiext("results/benchmark/benchmark", ".png", ".pdf"),
    log:
        "logs/benchmark/benchmark.log",
    conda:
        ENVIRONMENT
    params:
        command=motsp_benchmark,
        code=fingerprint("motsp.study.benchmark.scores"),
    shell:
        "{params.command:q} report --tables {output.tables:q}"
        " --figures {output.figures:q} {input.scores:q} 2>&1 | tee {log:q}"


rule benchmark_question:
    input:
        files=lambda wildcards: benchmark_plan.question_files(wildcards.question),
    output:
        tables=multiext("results/benchmark/questions/{question}", ".csv", ".md"),
    log:
        "logs/benchmark/questions/{question}.log",
    wildcard_constraints:
        question=any_of(benchmark_plan.questions),
    conda:
        ENVIRONMENT
    # It reads the wall clock, so it takes every core. A cluster has no such number.
    threads: lambda wildcards: workflow.resource_settings.cores or 2
    params:
        command=motsp_benchmark,
        question=lambda wildcards: benchmark_plan.questions[wildcards.question][0],
        arguments=lambda wildcards: benchmark_plan.questions[wildcards.question][1:],
        stem=lambda wildcards, output: output.tables[0].removesuffix(".csv"),
        code=lambda wildcards: benchmark_plan.question_code(wildcards.question),
    shell:
        "{params.command:q} {params.question:q} --out {params.stem:q} {params.arguments:q}"
        " 2>&1 | tee {log:q}"


rule benchmarks:
    input:
        against_time=rules.benchmark.output,
        questions=expand(rules.benchmark_question.output, question=benchmark_plan.questions),
