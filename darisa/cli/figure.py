"""`darisa figure` builds one figure."""

import re

from darisa.cli import building
from darisa.studies.figures import NAME
from darisa.support.errors import InputError


def main(arguments: list[str]) -> None:
    description = (
        "Build reports/NAME.pdf, .png and .csv in this folder. NAME is a shipped figure such as "
        "fig8, or your own NAME.yaml. Each key=value is a Hydra override."
    )
    parser = building.new_parser("figure", "NAME [key=value ...] [--latex]", description)
    parser.add_argument("--latex", action="store_true", help="write its table as reports/NAME.tex too")
    options, words, flags = building.parse(parser, arguments)
    if not words:
        parser.error("the following arguments are required: NAME")
    name = words[0].removesuffix(".yaml")
    overrides = words[1:]
    if not re.fullmatch(NAME, name):
        raise InputError(f"{words[0]}: name a file in this folder, in letters, digits, _ and -")
    if options.latex and name == "claims":
        raise InputError("--latex: is for figures; the claims come as Markdown and CSV")
    building.build(name, overrides, options, flags)
    building.list_files(name)
