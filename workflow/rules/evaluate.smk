rule evaluate:
    """Measure the designs, and write a run folder for each scheme and sweep point."""
    input:
        described("runs", "inputs"),
    output:
        directory("data/runs/{job}"),
    log:
        "data/logs/runs/{job}.log",
    benchmark:
        "data/logs/runs/{job}.tsv"
    threads: 1
    resources:
        mem_mb=described("runs", "mem_mb"),
    shell:
        EXECUTE
