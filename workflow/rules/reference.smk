rule reference:
    """Refresh the committed copies. It declares no output, as a checkout's times would make one look fresh."""
    input:
        expand("reports/{figure}.{suffix}", figure=FIGURES, suffix=["png", "csv"]),
        multiext("reports/claims", ".md", ".csv"),
    log:
        "data/logs/reference.log",
    localrule: True
    shell:
        "(mkdir -p reports/reference && cp {input:q} reports/fig8.backends.csv reports/reference/)" + LOGGED
