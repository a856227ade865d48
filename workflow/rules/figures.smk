rule figure:
    """Assemble a figure and its table from the runs."""
    input:
        inputs("figures"),
    output:
        multiext("data/figures/{digest}/{figure}", ".pdf", ".png", ".csv"),
    params:
        job=job_folder,
    log:
        "data/logs/figures/{digest}.{figure}.log",
    benchmark:
        "data/logs/figures/{digest}.{figure}.tsv"
    threads: 1
    resources:
        mem_mb=1000,
    shell:
        EXECUTE
