REFERENCE = [
    *expand("{figure}.{suffix}", figure=FIGURES, suffix=["png", "csv"]),
    *multiext("claims", ".md", ".csv"),
    "fig8.backends.csv",
    "compare.md",
]


rule reference:
    """Refresh the committed copies."""
    input:
        always,
        files=expand("reports/{file}", file=REFERENCE),
    output:
        expand("reports/reference/{file}", file=REFERENCE),
    log:
        "data/logs/reference.log",
    benchmark:
        "data/logs/reference.tsv"
    localrule: True
    threads: 1
    resources:
        mem_mb=100,
    shell:
        "cp {input.files:q} reports/reference/ 2> {log:q}"
