rule figure:
    """Assemble a figure and its table from the runs."""
    input:
        described("figures", "inputs"),
    output:
        directory("data/figures/{job}"),
    log:
        "data/logs/figures/{job}.log",
    benchmark:
        "data/logs/figures/{job}.tsv"
    threads: 1
    resources:
        mem_mb=1500,
    shell:
        EXECUTE
