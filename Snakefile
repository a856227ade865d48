include: "workflow/rules/common.smk"
include: "workflow/rules/channels.smk"
include: "workflow/rules/dof.smk"
include: "workflow/rules/optimize.smk"
include: "workflow/rules/evaluate.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/publish.smk"


rule all:
    default_target: True
    input:
        "reports/fig8.pdf",
