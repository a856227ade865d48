"""What Snakemake runs: the planner, its jobs, and a thin module per stage."""
