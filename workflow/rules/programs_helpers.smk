from motsp.study.plan.experiments import EXTERNAL
from motsp.study.plan.methods import StoredFronts, UserProgram
from motsp.study.programs import placeholders_in

PROGRAM_RUN = "results/runs/{instance}/{algorithm}/{seed}"
BUILT_PROGRAM = "results/programs/{algorithm}/program"
BUILT_IMAGE = "results/programs/{algorithm}/image.sif"
PROGRAMS = [name for name, method in plan.methods.items() if isinstance(method, UserProgram)]


def owner_of(algorithm, *keys):
    """The first program that agrees in these, so that variants share a build or an image."""
    own = [getattr(plan.program(algorithm), key) for key in keys]
    return next(n for n in PROGRAMS if [getattr(plan.program(n), key) for key in keys] == own)


def image_recipe(wildcards):
    source = plan.program(wildcards.algorithm).container
    return [] if "://" in source else [source]


def image_source(wildcards):
    return plan.program(wildcards.algorithm).container


def image_of(algorithm):
    """A recipe or an address becomes a file first, so that no run pays for that."""
    source = plan.program(algorithm).container
    if not source or not USES_CONTAINERS:
        return []
    is_built = source.endswith(".sif") and "://" not in source
    return [source if is_built else BUILT_IMAGE.format(algorithm=owner_of(algorithm, "container"))]


def built_program(algorithm):
    owner = owner_of(algorithm, "build", "container", "conda")
    return [BUILT_PROGRAM.format(algorithm=owner)] if plan.program(algorithm).build else []


def program_environment(wildcards):
    """A file of conda packages, a folder that holds an environment, or the name of one."""
    given = plan.program(wildcards.algorithm).conda
    return str(Path(given).absolute()) if given and Path(given).exists() else given


def software_of(algorithm):
    in_conda = USES_CONDA and bool(plan.program(algorithm).conda)
    return {"image": next(iter(image_of(algorithm)), None), "in_conda": in_conda}


def build_inputs(wildcards):
    return [*plan.program(wildcards.algorithm).files, *image_of(wildcards.algorithm)]


def build_settings(algorithm):
    return {"build": plan.program(algorithm).build, **software_of(algorithm)}


def program_inputs(wildcards):
    values = run_settings(**wildcards)["values"]
    instance = [values["instance"]] if "instance" in values else []
    program = built_program(wildcards.algorithm)
    return [*build_inputs(wildcards), *program, *instance, *values.get("files", ())]


def run_settings(instance, algorithm, seed):
    settings = plan.program_settings(instance, algorithm, seed) | software_of(algorithm)
    values, used = settings["values"], placeholders_in(settings["command"])
    if used & {"instance", "tsplib"} or values.get("files") == []:
        values["instance"] = rules.tsplib.output.folder.format(instance=instance)
    for path in built_program(algorithm):
        values["program"] = path
    return settings


def gathered_files(wildcards):
    method = plan.methods[wildcards.algorithm]
    if isinstance(method, StoredFronts):
        return {"answers": method.paths.get(wildcards.instance, [])}
    runs = expand(PROGRAM_RUN, seed=method.seeds, **wildcards)
    return {"answers": [f"{run}.json" for run in runs], "texts": [f"{run}.txt" for run in runs]}
