"""`darisa pack` writes a study with all that it needs as one ZIP file, to repeat on another machine."""

import argparse
import csv
import html
import re
import shlex
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import yaml

from darisa.experiments.config.overrides import parse_overrides
from darisa.experiments.config.resources import CONF
from darisa.experiments.config.schema import Config
from darisa.experiments.config.secrets import refuse_secrets
from darisa.experiments.config.yaml_limits import as_yaml, read_yaml
from darisa.experiments.results import formats, run_folder
from darisa.experiments.results.record import stored
from darisa.experiments.results.summary import summarize
from darisa.simulation.measure.columns import METRICS, is_ours, metric_of
from darisa.studies.figures import NAME
from darisa.studies.figures.drawing.picture import design_figure
from darisa.studies.pages import Section, picture, render
from darisa.studies.pages.archives import write_archive
from darisa.studies.pages.assumptions import assumptions, left_out, versions
from darisa.studies.pages.portable import Inputs
from darisa.studies.published import REPORTS, Record, latest_study, record_of
from darisa.support.digests import file_digest
from darisa.support.errors import InputError, brief
from darisa.support.messages import listed, plural, warn

TEXTS = (".csv", ".md", ".tex", ".yaml", ".html", ".json")
RUNS_CODE = "Repeating it runs the sender's code, so read {} first."
MAX_ROWS = 60  # of a table on the page


class PackedStudy(NamedTuple):
    """`files` are its results and settings, by their names in the archive. `command` repeats it."""

    name: str
    lead: str
    configs: list[Config]
    files: dict[str, bytes]
    command: list[str]
    sections: list[Section]


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(
        prog="darisa pack", description="Write a study and its inputs as NAME.zip."
    )
    studies = "a figure or a study that was made here, compare, or a run's folder (default: the latest study)"
    parser.add_argument("study", metavar="NAME", nargs="?", help=studies)
    parser.add_argument(
        "--include", metavar="FILE", action="append", default=[], help="a further file, which no key names"
    )
    parser.add_argument("--name", help="another name for the archive")
    parser.add_argument(
        "--max-mb", type=float, default=100, help="a larger input is only named (default: 100)"
    )
    options = parser.parse_args(arguments)
    if options.name is not None and not re.fullmatch(NAME, options.name.removesuffix(".zip")):
        raise InputError(f"name: should be letters, digits, - and _, got {brief(options.name)}")
    study = _study(options.study)
    inputs = Inputs(study.configs, 1e6 * options.max_mb)
    for name in options.include:
        inputs.include(name)
    command = shlex.join(inputs.rewritten(study.command))
    files = study.files | _notes(study, inputs, command)
    members = dict[str, bytes | Path](sorted(inputs.files.items()))
    members |= {name: _portable(name, content, inputs) for name, content in files.items()}
    target = Path(f"{(options.name or study.name).removesuffix('.zip')}.zip")
    write_archive(target, members)
    for name, digest in inputs.too_large.items():
        warn(f"{name}: is too large to include, so send it apart; its digest is {digest}")
    print(f"{target} holds:", *sorted(members), sep="\n  ")
    print(f"Unzip it into an empty folder and open index.html. There, this repeats it:\n  {command}")


def _portable(name: str, content: bytes, inputs: Inputs) -> bytes:
    """One of the study's own files, with the archive's paths."""
    if not name.endswith(TEXTS) or content.startswith((b"\xff\xfe", b"\xfe\xff")):
        return content
    text = content.decode(errors="replace")
    if name == "run/config.yaml":
        return as_yaml(inputs.rewritten(yaml.safe_load(text))).encode()
    if name.endswith(".html"):  # whose text is escaped
        return re.sub(
            r"(?<=>)[^<>]*[/:=][^<>]*(?=</(?!style))",
            lambda found: html.escape(inputs.rewritten(html.unescape(found[0]))),
            text,
        ).encode()
    return inputs.rewritten(text).encode()


def _notes(study: PackedStudy, inputs: Inputs, command: str) -> dict[str, bytes]:
    """The page, unless the study has its own, and a plain note on how to repeat it."""
    missing = [
        f"{name} was too large to include. Its digest is {digest}."
        for name, digest in inputs.too_large.items()
    ]
    functions = dict.fromkeys(inputs.rewritten(name) for run in study.configs for name in run.own_functions)
    caution = [RUNS_CODE.format(listed(list(functions)))] if functions else []
    repeat = Section(
        "To repeat it", [versions(), *missing, *caution, "In the unzipped folder, run:"], commands=[command]
    )
    notes = {"repeat.txt": "\n".join([*repeat.paragraphs, command, ""]).encode()}
    if "index.html" in study.files:
        return notes
    settings = Section(
        "Assumptions",
        ["Those of the first run."] if len(study.configs) > 1 else [],
        table=assumptions(study.configs[0]),
    )
    limits = Section("What the model leaves out", items=left_out(study.configs[0]))
    return notes | {
        "index.html": render(study.name, study.lead, [*study.sections, settings, limits, repeat]).encode()
    }


def _study(name: str | None) -> PackedStudy:
    name = name or latest_study()
    if name is None:
        raise InputError("NAME: darisa choose has made no study here, so name a figure or a run's folder")
    if (Path(name).expanduser() / "run.json").exists():
        return _run(Path(name).expanduser())
    name = name.removesuffix(".yaml")
    record = record_of(name) if re.fullmatch(NAME, name) and name != "claims" else None
    if not (record and record.configs):
        raise InputError(f"{name}: is neither a run's folder, nor a figure or a study that was built here")
    return (_choice if record.kind == "study" else _figure)(name, record)


def _published(record: Record, file: str) -> bytes:
    """The content of one of the study's files in `reports/`, unless that has changed."""
    if file_digest(REPORTS / file) != record.files.get(file):
        raise InputError(f"{REPORTS / file}: has changed since it was written; repeat its command")
    return (REPORTS / file).read_bytes()


def _configs(record: Record) -> list[Config]:
    for values in record.configs:
        formats.upgrade(values)
    return list(map(Config.parse, record.configs))


def _own_options(record: Record) -> dict[str, bytes]:
    """The user's own options of the config groups that the study has chosen."""
    for name in record.option_files:  # which may have been edited since
        refuse_secrets({name: read_yaml(Path(name))})
    return {name: Path(name).read_bytes() for name in record.option_files}


def _run(folder: Path) -> PackedStudy:
    config = run_folder.read_finished(folder)
    values = config.model_dump(mode="json") | {"output_dir": None, "tracking": {"enabled": True, "uri": None}}
    kept = [name for name in run_folder.FILES if name != "channel.npy" and (folder / name).exists()]
    files = {f"run/{name}": (folder / name).read_bytes() for name in kept}
    files["run/config.yaml"] = as_yaml(values).encode()
    table = [["Metric", "Mean", "95% interval"]]
    for name, (mean, low, high) in summarize(run_folder.read_results(folder)).items():
        if (name in METRICS or not is_ours(name)) and (
            config.has_real_band or not metric_of(name).needs_a_band
        ):
            table.append([metric_of(name).label.replace("$", ""), f"{mean:.4g}", f"{low:.4g} to {high:.4g}"])
    sections = [Section("Results", table=table)]
    if config.receiver.has_network:
        image = design_figure(stored(folder), 0).png(dpi=170)
        files["run/design-0.png"] = image
        sections.append(Section("The first realization", image=picture(image)))
    command = ["darisa", "run", "--config-path", "run", "output_dir=again"]
    return PackedStudy(
        folder.resolve().name,
        f"A run of {plural(config.realizations, 'realization')}.",
        [config],
        files,
        command,
        sections,
    )


def _choice(name: str, record: Record) -> PackedStudy:
    files = {
        "index.html": _published(record, f"{name}.html"),
        "results/choose.csv": _published(record, f"{name}.csv"),
        "results/choose.yaml": (CONF / "choose.yaml").read_bytes(),
    }
    return PackedStudy(name, "", _configs(record), files | _own_options(record), record.command, [])


def _figure(name: str, record: Record) -> PackedStudy:
    refuse_secrets({name: yaml.safe_load(record.yaml)} | parse_overrides(record.command[3:]))
    main = [f"{name}.{suffix}" for suffix in ("pdf", "png", "csv")]
    present = (file for file in record.files if file in main or (REPORTS / file).exists())
    files = {f"results/{file}": _published(record, file) for file in present}
    files |= {f"{name}.yaml": record.yaml.encode()} | _own_options(record)
    rows = list(islice(csv.reader(files[f"results/{name}.csv"].decode().splitlines()), MAX_ROWS + 1))
    table = [list(map(_short, row)) for row in rows]
    sections = [
        Section("Figure", record.answers, image=picture(files[f"results/{name}.png"])),
        Section("Numbers", [f"The first rows of results/{name}.csv."], table=table),
        Section("Settings", commands=[record.yaml]),
    ]
    return PackedStudy(name, record.caption, _configs(record), files, record.command, sections)


def _short(cell: str) -> str:
    return f"{float(cell):.4g}" if re.fullmatch(r"-?\d+\.\d{5,}(e-?\d+)?", cell) else cell
