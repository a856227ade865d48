rule verify_dof:
    """Measure ranks against Theorem 1, and fail if one passes the ceiling."""
    input:
        described("dof", "inputs"),
    output:
        directory("data/dof/{job}"),
    log:
        "data/logs/dof/{job}.log",
    benchmark:
        "data/logs/dof/{job}.tsv"
    threads: 1
    resources:
        mem_mb=described("dof", "mem_mb"),
    shell:
        EXECUTE
