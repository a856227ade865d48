PAPER = ["fig4", "fig5", "fig6", "fig7", "fig8"]
FIGURES = [*PAPER, "cdl", "optimizers", "frontier", "impairments", "ber", "architectures", "pilots", "designs", "regions", "feeds", "users", "band", "elements", "motion", "nearfield", "sensing", "secrecy", "cell", "spectrum", "downlink", "polarization", "compare"]


report: "workflow/report/overview.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/stages.smk"
include: "workflow/rules/reports.smk"
include: "workflow/rules/reference.smk"


rule all:
    """Every figure and the claims table."""
    default_target: True
    input:
        expand("reports/{figure}.pdf", figure=FIGURES),
        "reports/claims.md",


rule paper:
    """Figs. 4 to 8 alone."""
    input:
        expand("reports/{figure}.pdf", figure=PAPER),
