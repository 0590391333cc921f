# snakemake --profile workflow/profiles/slurm --sdm apptainer
executor: slurm
jobs: 100
latency-wait: 60
rerun-incomplete: true
keep-going: true
# A job that runs out of time or memory is tried again with twice, then three times, as much.
retries: 2

# Minutes and megabytes. Add slurm_account and slurm_partition here if your site needs them.
default-resources:
  runtime: 10 * attempt
  mem_mb: 2000 * attempt

set-threads:
  phase1: 1
  phase2: 1
  benchmark_question: 2

# A job runs all the seeds of one row: ten with paper.yaml.
set-resources:
  phase1:
    runtime: (240 if wildcards.variant.endswith("ALL") else 30) * attempt
    mem_mb: 2000 * attempt
  phase2:
    runtime: 20 * attempt
    mem_mb: 4000 * attempt
  proof_part:
    runtime: 120 * attempt
  metrics:
    mem_mb: 4000 * attempt
  benchmark_trials:
    runtime: 60 * attempt
    mem_mb: 4000 * attempt
  benchmark_question:
    runtime: 60 * attempt
    mem_mb: 4000 * attempt
  program_image:
    runtime: 30 * attempt
  program_run:
    runtime: 30 * attempt
    mem_mb: 4000 * attempt
  pool:
    mem_mb: 4000 * attempt

# Short jobs share a submission.
groups:
  instance: instances
  phase2: searches
  metrics: tables
  table: tables
  table_page: tables
  boxes: tables
  figure: figures
  collect: conclusions
  summary: conclusions
  compare_with_baselines: conclusions
  conclusions_page: conclusions
group-components:
  instances: 2
  searches: 2
  figures: 2
