PUBLISH = PYTHON + " -m darisa.experiment.publish {params.folder:q} {params.tracking:q}" + LOGGED


rule publish:
    """Copy a figure to reports/ and log its runs. Local, so that one host alone writes the MLflow store."""
    input:
        lambda wildcards: planner.report_inputs(wildcards.figure),
    output:
        "reports/{figure}.pdf",
        "reports/{figure}.png",
        "reports/{figure}.csv",
    params:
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
