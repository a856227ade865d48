# These rules are local, so that one host alone writes the MLflow store.


rule figure:
    """Write the runs' folders, draw the figure, and log both."""
    input:
        lambda wildcards: evaluated(wildcards.figure),
        lambda wildcards: planner[wildcards.figure].request,
        plan=plan,
    output:
        "reports/{figure}.pdf",
        report("reports/{figure}.png", caption="../report/caption.rst", category="Figures", labels={"figure": "{figure}"}),
        report("reports/{figure}.csv", caption="../report/caption.rst", category="Tables", labels={"table": "{figure}"}),
    params:
        caption=lambda wildcards: planner[wildcards.figure].report.record.caption,
    log:
        "data/logs/{figure}/figure.log",
    benchmark:
        "data/logs/{figure}/figure.tsv"
    localrule: True
    threads: 1
    resources:
        mem_mb=1500,
    shell:
        job_command("figure")


use rule figure as claims with:
    input:
        lambda wildcards: expand("reports/{figure}.csv", figure=planner.judged_figures()),
        lambda wildcards: planner["claims"].request,
        plan=lambda wildcards: planner["claims"].plan,
    output:
        "reports/claims.md",
        report("reports/claims.csv", caption="../report/caption.rst", category="Tables", labels={"table": "claims"}),
    params:
        caption=lambda wildcards: planner["claims"].report.record.caption,
    log:
        "data/logs/claims/claims.log",
    benchmark:
        "data/logs/claims/claims.tsv"


rule table:
    """A further table of a figure: LaTeX, that of a check against SCS, or a suite's."""
    input:
        "reports/{figure}.csv",
    output:
        "reports/{figure}.{kind}",
    params:
        drawn=lambda wildcards: planner.table(wildcards.figure, wildcards.kind),
    log:
        "data/logs/{figure}/{kind}.log",
    benchmark:
        "data/logs/{figure}/{kind}.tsv"
    localrule: True
    threads: 1
    resources:
        mem_mb=100,
    shell:
        "cp {params.drawn:q} {output:q} 2> {log:q}"
