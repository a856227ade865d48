rule evaluate:
    """Measure one scheme at one sweep point, and write its run folder."""
    input:
        inputs("runs"),
    output:
        expand("data/runs/{{digest}}/{file}", file=["results.csv", "phases.npz", "config.yaml", "run.json"]),
    params:
        job=job_folder,
    log:
        "data/logs/runs/{digest}.log",
    benchmark:
        "data/logs/runs/{digest}.tsv"
    threads: 1
    resources:
        mem_mb=memory("runs"),
    shell:
        EXECUTE
