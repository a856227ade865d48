rule optimize:
    """Choose phases, scheme by scheme. Quantized phases start from the continuous ones."""
    input:
        described("designs", "inputs"),
    output:
        directory("data/designs/{job}"),
    log:
        "data/logs/designs/{job}.log",
    benchmark:
        "data/logs/designs/{job}.tsv"
    threads: 1
    resources:
        mem_mb=described("designs", "mem_mb"),
    shell:
        EXECUTE
