# The `figure` rule is local, so the submitting host alone writes the MLflow store.
executor: slurm
jobs: 50
set-scatter: {part: 4} # the jobs among which each stage's realizations are shared
max-threads: 4 # of one job
latency-wait: 30
slurm-status-command: squeue # works without an accounting database
default-resources:
  runtime: 120 # minutes
  # slurm_account: my-account
  # slurm_partition: my-partition
