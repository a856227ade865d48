rule channels:
    """Draw batches of channel realizations."""
    input:
        described("channels", "inputs"),
    output:
        directory("data/channels/{job}"),
    log:
        "data/logs/channels/{job}.log",
    benchmark:
        "data/logs/channels/{job}.tsv"
    threads: 1
    resources:
        mem_mb=described("channels", "mem_mb"),
    shell:
        EXECUTE
