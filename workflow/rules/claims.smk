rule claims:
    """Judge each claim of the paper."""
    input:
        inputs("claims"),
    output:
        multiext("data/claims/{digest}/claims", ".md", ".csv"),
    params:
        job=job_folder,
    log:
        "data/logs/claims/{digest}.log",
    benchmark:
        "data/logs/claims/{digest}.tsv"
    threads: 1
    resources:
        mem_mb=1000,
    shell:
        EXECUTE
