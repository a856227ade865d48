rule verify_dof:
    """Measure ranks against Theorem 1, and fail if one passes the ceiling."""
    input:
        inputs("dof"),
    output:
        "data/dof/{digest}/{batch}.npz",
    params:
        job=job_folder,
    log:
        "data/logs/dof/{digest}.{batch}.log",
    benchmark:
        "data/logs/dof/{digest}.{batch}.tsv"
    threads: 1
    resources:
        mem_mb=memory("dof"),
    shell:
        EXECUTE
