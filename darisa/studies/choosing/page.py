"""The page of a study, for the reader who decides."""

import shlex

import numpy as np

from darisa.experiments.results.record import stored
from darisa.studies.choosing.answer import Answer
from darisa.studies.choosing.candidates import KINDS
from darisa.studies.choosing.stress import Stressed, mbps_of
from darisa.studies.choosing.trial import Trial, mbps_in_words
from darisa.studies.pages import Section, picture, render
from darisa.studies.pages.assumptions import assumptions, left_out, versions
from darisa.studies.pages.charts import Chart, Mark, Series

OTHER_NEEDS = (
    "Each point is a design that was measured on fresh realizations, with its 95% interval; point at it or "
    "tap it for its name. Each line is the least power among them that is sure to give the throughput, so a "
    "step near the dashed need is a cliff. Only designs near the answer were measured: for a very different "
    "need, ask again."
)
MARKS = {"meets": "✓", "undecided": "?", "falls short": "✗"}


def page_of(answer: Answer) -> str:
    question = answer.question
    # Those with phase shifters come first, as the others leave the pilots and the insertion loss aside.
    trials = sorted(answer.best.values(), key=lambda trial: not trial.config.receiver.switched)
    configs = [direction.config for trial in trials for direction in trial.directions]
    surface = "{}×{}".format(*question.surface)
    asked = f"Which receiver on at most {surface} elements gives {question.in_words}, for the least power?"
    verdict, *details = answer.sentences()
    sections = [
        Section("The answer", [verdict, *details], table=answer.kinds_table()),
        _needs_section(answer),
        Section(
            "The users' rates",
            ["The best design of each kind, over all users of its fresh realizations."],
            chart=_rates_chart(answer),
        ),
        *([_stress_section(answer)] if answer.meeting else []),
        Section(
            "Assumptions",
            ["Add key=value to the command to change one."],
            table=assumptions(*configs, skipped=("seed", "realizations")),
        ),
        Section("What the model leaves out", items=left_out(configs[0], has_both=bool(question.down))),
        _beams_section(answer.featured),
        Section("To repeat it", [versions()], commands=[shlex.join(question.command())]),
    ]
    return render("Which receiver to build", asked, sections)


def _needs_section(answer: Answer) -> Section:
    chart = _power_chart(answer)
    paragraphs = [OTHER_NEEDS]
    if answer.question.down:
        paragraphs.append("Designs that fall short in the downlink are left out.")
    has_designs = any(series.marks for series in chart.series)
    return Section("If the need changes", paragraphs, chart=chart if has_designs else None)


def _power_chart(answer: Answer) -> Chart:
    series = []
    for kind in answer.best:
        holdout = [trial for trial in answer.tried if trial.is_holdout and trial.design.kind == kind]
        holdout = [
            trial for trial in holdout if not trial.downlink or trial.downlink.verdict != "falls short"
        ]
        shown = [trial for trial in holdout if not _is_beaten(trial, holdout) or trial is answer.best[kind]]
        marks = [
            Mark(
                trial.mbps._replace(
                    low=_sure_mbps(trial), high=float(np.fmax(trial.mbps.high, trial.estimate))
                ),
                trial.power_w,
                f"{trial.name}: {mbps_in_words(trial.estimate)} Mbit/s, {trial.power_w:.2f} W",
            )
            for trial in shown
        ]
        series.append(Series(KINDS[kind].name, _staircase(shown), marks))
    question = answer.question
    what = "in all" if question.total else f"for {question.coverage:g}% of the users"
    return Chart(
        f"Required uplink Mbit/s {what}",
        "Least power consumption (W)",
        series,
        upright=question.need,
        is_log=True,
    )


def _sure_mbps(trial: Trial) -> float:
    return float(np.fmin(trial.mbps.low, trial.estimate))


def _is_beaten(trial: Trial, others: list[Trial]) -> bool:
    """Whether a cheaper design has as high an estimate, and this one is not confirmed."""
    cheaper = (other for other in others if other.power_w < trial.power_w)
    return not trial.meets and any(other.estimate >= trial.estimate for other in cheaper)


def _staircase(trials: list[Trial]) -> list[tuple[float, float]]:
    """The corners of the least power against the throughput, for trials in rising order of power."""
    corners = []
    reached = 0.0
    for trial in trials:
        if _sure_mbps(trial) > reached:
            corners += [(reached, trial.power_w), (_sure_mbps(trial), trial.power_w)]
            reached = _sure_mbps(trial)
    return corners


def _rates_chart(answer: Answer) -> Chart:
    series = []
    for kind, trial in answer.best.items():
        rates, counts = np.unique(trial.rates.round(1), return_counts=True)
        shares = 100 * np.append(0, counts.cumsum()) / counts.sum()
        steps = zip(rates.repeat(2).tolist(), shares.repeat(2)[1:-1].tolist(), strict=True)
        series.append(Series(KINDS[kind].name, list(steps)))
    level = 100 - answer.question.coverage if answer.question.each else None
    return Chart("A user's uplink rate (Mbit/s)", "Users at or below (%)", series, level=level)


def _stress_section(answer: Answer) -> Section:
    def cell(outcome: Stressed) -> str:
        if outcome.trial is None:
            return "not tried" if outcome.verdict == "undecided" else "cannot work"
        watts = f"{outcome.trial.power_w:.2f}\N{NO-BREAK SPACE}W"
        return f"{MARKS[outcome.verdict]}\N{NO-BREAK SPACE}{mbps_of(outcome)}, {watts}"

    unchanged = {trial.design.kind: Stressed(trial, trial.mbps, "meets") for trial in answer.meeting}
    table = [["Change", *(KINDS[kind].name for kind in unchanged)]]
    for change, outcomes in ({"none": unchanged} | answer.stress).items():
        table.append([change, *(cell(outcomes[kind]) for kind in unchanged)])
    text = (
        "The cheapest confirmed design of each kind, under one change at a time, on the same realizations. "
        "A tick marks those that still meet the need, a cross those that miss it, and a question mark those "
        "that are too close to tell."
    )
    return Section("Under other assumptions", [text], table=table)


def _beams_section(trial: Trial) -> Section:
    from darisa.studies.figures.drawing.picture import design_figure

    if not trial.config.receiver.has_network:
        return Section(
            "Beams", ["A digital array has no analog beams: it combines its antennas after the ADCs."]
        )
    image = design_figure(stored(trial.folder), 0, is_narrow=True).png(dpi=200)
    return Section(
        "Beams",
        [f"The phases and beams of {trial.name}, in the first realization."],
        image=picture(image),
        is_narrow=True,
    )
