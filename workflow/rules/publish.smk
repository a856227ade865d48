rule publish:
    """Copy a figure to reports/ and log its runs. Local, so that one host alone writes the MLflow store."""
    input:
        unpack(lambda wildcards: planner.report_inputs(wildcards.figure)),
    output:
        "reports/{figure}.pdf",
        report("reports/{figure}.png", caption="../report/caption.rst", category="Figures", labels={"figure": "{figure}"}),
        report("reports/{figure}.csv", caption="../report/caption.rst", category="Tables", labels={"table": "{figure}"}),
        "data/published/{figure}.json",
    params:
        caption=lambda wildcards: planner.caption(wildcards.figure),
    log:
        "data/logs/publish/{figure}.log",
    benchmark:
        "data/logs/publish/{figure}.tsv"
    localrule: True
    threads: 1
    resources:
        mem_mb=1000,
    shell:
        PUBLISH


use rule publish as publish_claims with:
    input:
        unpack(lambda wildcards: planner.report_inputs("claims")),
    output:
        "reports/claims.md",
        report("reports/claims.csv", caption="../report/caption.rst", category="Tables", labels={"table": "claims"}),
        "data/published/claims.json",
    params:
        caption=lambda wildcards: planner.caption("claims"),
    log:
        "data/logs/publish/claims.log",
    benchmark:
        "data/logs/publish/claims.tsv"


rule publish_table:
    """A further table of a figure: LaTeX, that of a check against SCS, or a suite's."""
    input:
        unpack(lambda wildcards: planner.table_inputs(wildcards.figure, wildcards.kind)),
    output:
        "reports/{figure}.{kind}",
    log:
        "data/logs/publish/{figure}.{kind}.log",
    benchmark:
        "data/logs/publish/{figure}.{kind}.tsv"
    localrule: True
    threads: 1
    resources:
        mem_mb=100,
    shell:
        "cp {input.job:q}/*/{wildcards.figure:q}.{wildcards.kind:q} {output:q} 2> {log:q}"
