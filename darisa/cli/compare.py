"""`darisa compare` runs the user's optimizers on the comparison suite."""

from pathlib import Path
from typing import Any

from darisa.cli import building
from darisa.experiments.config.composer import set_key
from darisa.experiments.config.overrides import (
    as_overrides,
    is_override,
    parse_overrides,
    quoted,
    split_overrides,
)
from darisa.support.errors import InputError

NAME = "compare"


def main(arguments: list[str]) -> None:
    description = (
        "Run your functions beside our optimizers and the published ones on a fixed suite, "
        "and write reports/compare.pdf, .csv, .md and .tex. Each key=value is a Hydra override."
    )
    parser = building.new_parser(NAME, "[file.py:name ...] [key=value ...] [--case CASE]", description)
    cases = (
        "only this one of rich, narrow, city, one-bit, two-bit, lossy, dma and 32-users; it may be repeated"
    )
    parser.add_argument("--case", action="append", default=[], help=cases)
    parser.add_argument(
        "--label", action="append", default=[], help="the name of a function's row, in their order"
    )
    own_options = "a function's own options, in their order, such as 'weights=a.npz layers=4'"
    parser.add_argument("--options", action="append", default=[], metavar="KEY=VALUE", help=own_options)
    timeout = "end a function that takes longer than this for one realization (default: 300)"
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help=timeout)
    options, words, flags = building.parse(parser, arguments)
    overrides = list(filter(is_override, words))
    functions = [word for word in words if word not in overrides]
    for key, values in (("functions", functions), ("cases", options.case), ("labels", options.label)):
        if values:
            overrides.append(f"figure.{key}=[{','.join(map(quoted, values))}]")
    if options.options:
        overrides += as_overrides({"figure.options": list(map(_parsed, options.options))})
    if options.timeout is not None:
        overrides.append(f"figure.timeout={options.timeout}")
    building.build(NAME, overrides, options, flags, shipped=True)
    _, table = Path(f"reports/{NAME}.md").read_text(encoding="utf-8").split("\n", 1)  # after our mark
    print(table.replace("−", "-"))
    building.list_files(NAME)


def _parsed(text: str) -> dict[str, Any]:
    """One function's options, from `a=1 b=2`, or from Hydra's `{a: 1, b: 2}`."""
    words = [f"options={text}"] if text.startswith("{") else [f"options.{w}" for w in split_overrides(text)]
    if not all("=" in word for word in words):
        raise InputError("--options: should be key=value, or several of those with spaces between")
    values: dict[str, Any] = {"options": {}}
    for key, value in parse_overrides(words).items():
        set_key(values, key, value)
    return dict(values["options"])
