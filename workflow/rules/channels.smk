rule channels:
    """Draw a batch of channel realizations."""
    input:
        inputs("channels"),
    output:
        "data/channels/{digest}/{batch}.npz",
    params:
        job=job_folder,
    log:
        "data/logs/channels/{digest}.{batch}.log",
    benchmark:
        "data/logs/channels/{digest}.{batch}.tsv"
    threads: 1
    resources:
        mem_mb=memory("channels"),
    shell:
        EXECUTE
