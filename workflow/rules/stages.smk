# A stage's results go to the store in data/. Its output here only tells the next rule that they are there.


rule channels:
    """Draw the realizations of the channel."""
    input:
        plan=plan,
    output:
        touch("data/jobs/{figure}/channels.{part}"),
    log:
        "data/logs/{figure}/channels.{part}.log",
    benchmark:
        "data/logs/{figure}/channels.{part}.tsv"
    threads: many_cores
    resources:
        mem_mb=memory,
    shell:
        job_command("channels", "{wildcards.part}")


rule verify_dof:
    """Measure ranks against Theorem 1, and fail if one passes the ceiling."""
    input:
        rules.channels.output,
        plan=plan,
    output:
        touch("data/jobs/{figure}/verify_dof.{part}"),
    log:
        "data/logs/{figure}/verify_dof.{part}.log",
    benchmark:
        "data/logs/{figure}/verify_dof.{part}.tsv"
    threads: many_cores
    resources:
        mem_mb=memory,
    shell:
        job_command("verify_dof", "{wildcards.part}")


rule optimize:
    """Choose the phases by one scheme. Quantized phases start from the continuous ones."""
    input:
        rules.verify_dof.output,
        lambda wildcards: optimized(wildcards, planner[wildcards.figure].schemes[wildcards.scheme]),
        plan=plan,
    output:
        touch("data/jobs/{figure}/optimize.{scheme}.{part}"),
    log:
        "data/logs/{figure}/optimize.{scheme}.{part}.log",
    benchmark:
        "data/logs/{figure}/optimize.{scheme}.{part}.tsv"
    threads: many_cores
    resources:
        mem_mb=memory,
    shell:
        job_command("optimize", "{wildcards.part} {wildcards.scheme:q}")


rule evaluate:
    """Measure the EDoF and the rates of every design."""
    input:
        lambda wildcards: optimized(wildcards, list(planner[wildcards.figure].schemes)),
        plan=plan,
    output:
        touch("data/jobs/{figure}/evaluate.{part}"),
    log:
        "data/logs/{figure}/evaluate.{part}.log",
    benchmark:
        "data/logs/{figure}/evaluate.{part}.tsv"
    threads: many_cores
    resources:
        mem_mb=memory,
    shell:
        job_command("evaluate", "{wildcards.part}")
