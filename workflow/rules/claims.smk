rule claims:
    """Judge each claim of the paper."""
    input:
        described("claims", "inputs"),
    output:
        directory("data/claims/{job}"),
    log:
        "data/logs/claims/{job}.log",
    benchmark:
        "data/logs/claims/{job}.tsv"
    threads: 1
    resources:
        mem_mb=1500,
    shell:
        EXECUTE
