# The `publish` rule is local, so the submitting host alone writes the MLflow store.
executor: slurm
jobs: 50
latency-wait: 30
slurm-status-command: squeue # works without an accounting database
default-resources:
  runtime: 120 # minutes
  # slurm_account: my-account
  # slurm_partition: my-partition
