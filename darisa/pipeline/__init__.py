"""Executes runs and figures: Snakemake's planner, jobs and stages, and the processes of a plain run."""
