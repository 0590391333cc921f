# The conclusions of `all` lie in results/, and those of any other target in a folder of its name.
FOLDERS = {name: "" if name == "all" else f"{name}/" for name in plan.targets}
TARGET_IN = {FOLDERS[name]: target for name, target in plan.targets.items()}
POOLED = "results/{folder}pooled/{instance}.csv"
EXACT = "results/proofs/{instance}/front.csv"
EXPLORER = "results/explorer/{instance}.html"
PAGE = "results/pages/{page}.html"


wildcard_constraints:
    folder=any_of(TARGET_IN),


def experiments_in(folder):
    return [job for table in TARGET_IN[folder].tables for job in plan.experiments(table)]


def pooled_runs(wildcards):
    jobs = experiments_in(wildcards.folder)
    return paths(PHASE2, [job for job in jobs if job.instance == wildcards.instance])


def exact_front(wildcards):
    """Only if the target `proofs` has written it: the study does not wait for a proof."""
    path = EXACT.format(instance=wildcards.instance)
    return [path] if Path(path).exists() else []


def instances_in(folder):
    return list(dict.fromkeys(job.instance for job in experiments_in(folder)))


def collected_files(wildcards):
    instances = instances_in(wildcards.folder)
    return {
        "metrics": expand(METRICS, table=TARGET_IN[wildcards.folder].tables),
        "pooled": expand(POOLED, folder=[wildcards.folder], instance=instances),
    }


def each_as(option, name):
    """An option that is repeated for each file of one named input."""
    return lambda wildcards, input: [
        word for path in input.get(name, ()) for word in (option, path)
    ]


def fronts_folder(wildcards, output):
    return str(Path(output.runs).with_name("fronts"))


def summary_settings(folder):
    first_look = not folder and "claims" in plan.targets
    note = "The target `claims` judges them again on more runs, in `claims/summary.md`."
    return {
        "judge": TARGET_IN[folder].judge,
        "note": note if first_look else "",
        "further": further_summaries(folder),
    }


def further_summaries(folder):
    """The study repeats the verdict on the paper's conclusion, but does not wait for its runs."""
    names = [name for name, target in plan.targets.items() if target.judge == "conclusion"]
    paths = [] if folder else expand("results/{name}/summary.md", name=names)
    return [path for path in paths if Path(path).exists()]


def compared_means(wildcards):
    tables = [
        name
        for name in TARGET_IN[wildcards.folder].tables
        if plan.tables[name].get("show_start") and plan.published(name)
    ]
    originals = [Path(name).name for name in tables if Path(name).parent.name]
    return {
        "means": expand(rules.table.output.csv, table=tables),
        "originals": expand(rules.table.output.csv, table=originals),
    }


def extensions_settings():
    tables = [
        {
            "name": name,
            "title": plan.table_settings(name)["title"],
            "baseline": plan.tables[name]["baseline"],
        }
        for name in plan.targets["extensions"].tables
    ]
    return {"tables": tables}


def conclusions_of(name):
    if name == "all":
        return ["summary", "agreement"]
    if name == "extensions":
        return ["extensions"]
    judge = plan.targets[name].judge
    return [f"{name}/{judge if judge in ('agreement', 'ranks') else 'summary'}"]


def outputs_of(name):
    """All that one of the plan's targets builds."""
    target = plan.targets[name]
    instances = instances_in("") if name == "all" else ()
    return [
        *expand(rules.table.output, table=target.tables),
        *expand(rules.table_page.output, table=target.tables),
        *expand(rules.boxes.output, table=[t for t in target.tables if t in PHASE2_TABLES]),
        *expand(
            rules.table_tests.output, table=[t for t in target.tables if "tests" in plan.tables[t]]
        ),
        *(rules.rank_algorithms.output if target.judge == "ranks" else ()),
        *expand(rules.figure.output, figure=target.figures),
        *expand([EXPLORER, *rules.tsplib.output], instance=instances),
        *expand(["results/{page}.md", PAGE], page=conclusions_of(name)),
    ]
