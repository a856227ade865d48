"""`darisa choose` names the receiver of least power consumption for a requirement."""

import argparse
from textwrap import fill

NUMBERS = {
    "each": "the Mbit/s that each user needs",
    "total": "or the mean Mbit/s that the users need together",
    "down": "the Mbit/s that each user also needs in the downlink",
    "tdd": "the percentage of the time that the uplink has; a downlink gets the rest",
    "coverage": "the percentage of all users that has to get --each and --down (default: 90)",
    "confidence": "percent, at which a design is confirmed on fresh realizations (default: 90)",
    "carrier": "GHz",
    "bandwidth": "MHz (default: 10)",
    "power": "dBm per user (default: 23)",
    "path-loss": "dB; without it or a file, the SNR is snr_db",
}


def main(arguments: list[str]) -> None:
    description = (
        "Find the receiver of least power for a throughput, and write its page and table to reports/."
    )
    usage = "%(prog)s [RAY_FILE] (--each MBPS | --total MBPS) [flags] [key=value ...]"
    parser = argparse.ArgumentParser("darisa choose", usage, description, allow_abbrev=False)
    parser.add_argument("words", nargs="*", help="a ray file (default: CDL-C), and any config keys")
    parser.add_argument("--cell", help="umi or uma: a sector of 3GPP's layout, with its neighbours")
    parser.add_argument("--users", type=int, help="served at a time (default: 4)")
    for flag, text in NUMBERS.items():
        parser.add_argument(f"--{flag}", type=float, metavar="NUMBER", help=text)
    parser.add_argument("--surface", help="the most elements in all, half a wavelength apart (default: 16x8)")
    parser.add_argument(
        "--kinds", help="default: darisa,subarrays,columns,digital; also hybrid and selection"
    )
    parser.add_argument(
        "--sectors", type=int, help="of the site; 1 counts all of a file's users (default: 3)"
    )
    parser.add_argument("--name", help="of the study, as in reports/NAME.html (default: from the question)")
    parser.add_argument("-v", "--verbose", action="store_true", help="print a line for each run")
    flags = vars(parser.parse_intermixed_args(arguments))
    words = flags.pop("words")

    from darisa.cli.tables import text_table
    from darisa.experiments.config.overrides import is_override, parse_overrides
    from darisa.studies.choosing.question import Question  # slow to import, and not needed for --help
    from darisa.studies.choosing.report import answer_and_report

    overrides = list(filter(is_override, words))
    files = [word for word in words if word not in overrides]
    if len(files) > 1:
        parser.error(f"takes one ray file, and got {' and '.join(files)}")
    given = flags | {"file": next(iter(files), None), "overrides": parse_overrides(overrides)}
    answer, published = answer_and_report(Question.of(given))
    for paragraph in answer.sentences():
        lines = fill(paragraph.replace(" = ", "\0"), 100)  # so that no line ends inside "K = 3"
        print("\n" + lines.replace("\0", " = "))
    print()
    print(text_table(answer.kinds_table(), "left"))
    print(f"\nThe page is {published.page}, and the table {published.table}.")
    if commands := answer.commands():
        print("To export and draw it:" if len(commands) > 1 else "To draw it:", *commands, sep="\n  ")
