PUBLISH = "{PYTHON:q} -m darisa.pipeline.publish {params.folder:q} {params.tracking:q}" + LOGGED


rule publish:
    """Copy a figure to reports/ and log its runs. Local, so that one host alone writes the MLflow store."""
    input:
        lambda wildcards: report_inputs(wildcards.figure),
    output:
        "reports/{figure}.pdf",
        report("reports/{figure}.png", caption="../report/caption.rst", category="Figures", labels={"figure": "{figure}"}),
        report("reports/{figure}.csv", caption="../report/caption.rst", category="Tables", labels={"table": "{figure}"}),
    params:
        caption=lambda wildcards: planner.plan(wildcards.figure).caption,
        folder=lambda wildcards, input: str(Path(input[0]).parent),
        tracking=lambda wildcards: planner.tracking(wildcards.figure).model_dump_json(),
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
        lambda wildcards: report_inputs("claims"),
    output:
        "reports/claims.md",
        report("reports/claims.csv", caption="../report/caption.rst", category="Tables", labels={"table": "claims"}),
    params:
        caption=lambda wildcards: planner.plan("claims").caption,
        folder=lambda wildcards, input: str(Path(input[0]).parent),
        tracking=lambda wildcards: planner.tracking("claims").model_dump_json(),
    log:
        "data/logs/publish/claims.log",
    benchmark:
        "data/logs/publish/claims.tsv"
