"""Answers a question, and publishes and tracks its page and its table."""

import io
from pathlib import Path
from typing import NamedTuple

from darisa.experiments.results.run_folder import describe
from darisa.experiments.tracking.queue import track
from darisa.experiments.tracking.runs import Entry
from darisa.studies.choosing.answer import Answer
from darisa.studies.choosing.decision import decide
from darisa.studies.choosing.page import page_of
from darisa.studies.choosing.question import Question
from darisa.studies.choosing.trial import Trial
from darisa.studies.published import REPORTS, Record, publish, record_of, require_replaceable
from darisa.support.digests import digest
from darisa.support.files import require_writable_folder, write_rows
from darisa.support.messages import note


class Published(NamedTuple):
    page: Path
    table: Path


def answer_and_report(question: Question) -> tuple[Answer, Published]:
    require_writable_folder()
    answer = decide(question)
    table = io.StringIO()
    write_rows(table, answer.rows())
    trials = [answer.featured, *answer.tried]
    record = Record.of("study", question.command(), [trial.config for trial in trials])
    name = question.name or _own_name(record)
    published = Published(REPORTS / f"{name}.html", REPORTS / f"{name}.csv")
    contents = {
        published.page.name: page_of(answer).encode(),
        published.table.name: table.getvalue().encode(),
    }
    require_replaceable(name, "study", contents)
    _keep_another_answer(name, record, published)
    publish(name, record, contents)
    _track(answer, published)
    return answer, published


def _own_name(record: Record) -> str:
    """The name of a study without --name, which follows from its question and its input files."""
    inputs = {name: content for config in record.configs for name, content in config.get("inputs", ())}
    return f"choose-{digest([record.command, inputs])[:8]}"


def _keep_another_answer(name: str, successor: Record, files: Published) -> None:
    """Give the study of this name one of its own, if it answers another question."""
    earlier = record_of(name)
    if earlier and _own_name(earlier) != _own_name(successor) and all(map(Path.exists, files)):
        kept = _own_name(earlier)
        contents = {f"{kept}{file.suffix}": file.read_bytes() for file in files}
        require_replaceable(kept, "study", contents)
        publish(kept, earlier.model_copy(update={"files": {}}), contents)
        note(f"{files.page}: answered another question, which stays as {REPORTS / kept}.html")


def _track(answer: Answer, published: Published) -> None:
    """Log the runs of the table and of the changes. A design's shorter runs are part of its longest."""
    named = _names(answer.tried, "")
    for change, outcomes in answer.stress.items():
        trials = [outcome.trial for outcome in outcomes.values() if outcome.trial]
        named = _names(trials, f", under {change}") | named
    children = tuple(
        Entry(key=describe(folder)["digest"], name=name, folder=str(folder)) for folder, name in named.items()
    )
    question = answer.question
    entry = Entry(
        key=digest([question.need, [child.key for child in children]]),
        name=f"choose {question.in_words}",
        files=(str(published.table), str(published.page)),
        children=children,
        metric="rate_mbps" if question.total else "min_mbps",
    )
    track(answer.featured.config.tracking, entry)


def _names(trials: list[Trial], remark: str) -> dict[Path, str]:
    """The name of each of these trials' runs, by its folder."""
    names = {trial.folder: f"choose {trial.name}{remark}" for trial in trials}
    downlinks = (trial.downlink for trial in trials if trial.downlink)
    return names | {trial.folder: f"{trial.name}, transmitting{remark}" for trial in downlinks}
