rule optimize:
    """Choose a batch's phases by one scheme. Quantized phases start from the continuous ones."""
    input:
        inputs("{scheme}"),
    output:
        "data/{scheme}/{digest}/{batch}.npz",
    params:
        job=job_folder,
    log:
        "data/logs/{scheme}/{digest}.{batch}.log",
    benchmark:
        "data/logs/{scheme}/{digest}.{batch}.tsv"
    threads: 1
    resources:
        mem_mb=memory("{scheme}"),
    shell:
        EXECUTE
