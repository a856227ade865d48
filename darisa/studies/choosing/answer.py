"""The outcome of a study, as sentences and as a table."""

import shlex
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from darisa.experiments.results.run_folder import read_results
from darisa.experiments.results.summary import Interval
from darisa.studies.choosing.candidates import KINDS
from darisa.studies.choosing.question import Question
from darisa.studies.choosing.site import Site
from darisa.studies.choosing.stress import Stress, Stressed, break_even_w, mbps_of
from darisa.studies.choosing.trial import Trial, mbps_in_words, range_in_words, rate_in_words
from darisa.support.messages import listed, plural

CLOSE = 0.05  # of the power consumption: no list of parts is known better


@dataclass(frozen=True)
class Answer:
    """`best` has a hold-out trial of each kind, and `tried` each design's longest run, cheapest first.

    `inputs` are the digests of the user's files, and `limit` says why nothing meets the need.
    """

    question: Question
    best: dict[str, Trial]
    tried: list[Trial]
    anchors: dict[str, Trial]  # the best full run of each kind's search
    site: Site | None
    inputs: dict[str, str]
    stress: Stress = field(default_factory=dict)
    limit: list[str] = field(default_factory=list)

    @cached_property
    def meeting(self) -> list[Trial]:
        meeting = (trial for trial in self.best.values() if trial.meets)
        return sorted(meeting, key=lambda trial: (trial.power_w, -trial.estimate))

    @cached_property
    def undecided(self) -> list[Trial]:
        """The designs that may meet the need, for less power than any that is confirmed."""
        least_w = min((trial.power_w for trial in self.meeting), default=np.inf)
        return [trial for trial in self.tried if trial.verdict == "undecided" and trial.power_w < least_w]

    @property
    def featured(self) -> Trial:
        """The winner, or if there is none, the design that came nearest."""
        nearest = max(self.best.values(), key=lambda trial: trial.merit)
        return self.meeting[0] if self.meeting else nearest

    def _mbps(self, trial: Trial) -> Interval:
        """The statistic of a hold-out or a full run, or for a shorter one that which is foreseen."""
        full = self.anchors[trial.design.kind]
        return trial.mbps if trial.is_holdout or len(trial.rates) == len(full.rates) else trial.foreseen(full)

    def rows(self) -> Iterator[dict[str, Any]]:
        for trial in self.tried:
            design = trial.design
            mbps, low, high = self._mbps(trial)
            yield {
                "kind": design.kind,
                "chains": trial.rf_chains,
                "agility": design.agility,
                "elements": design.elements,
                "power_w": trial.power_w,
                "mbps": mbps,
                "low": low,
                "high": high,
                "meets": trial.meets,
                "cheapest": bool(self.meeting) and trial is self.featured,
                "folder": trial.folder.as_posix(),
                "realizations": len(trial.rates),
                "verdict": trial.verdict,
            } | _downlink_columns(trial.downlink)

    def sentences(self) -> list[str]:
        """The answer's paragraphs, without the best design of each kind."""
        parts = (
            chain(self._verdict(), self.limit),
            self._directions(),
            self._doubts(),
            self._users_counted(),
            chain(self._survival(), self._break_even()),
        )
        return [paragraph for part in parts if (paragraph := " ".join(part))]

    def kinds_table(self) -> list[list[str]]:
        """The best design of each kind, with a header."""
        rates = ["Mbit/s up", "Mbit/s down"] if self.question.down else ["Mbit/s (95% interval)"]
        table = [["Kind", "RF chains", "K", "Elements", "W", *rates, "Need"]]
        for trial in sorted(self.best.values(), key=lambda trial: (not trial.meets, trial.power_w)):
            design = trial.design
            rates = [_cell(direction.mbps) for direction in trial.directions]
            sizes = map(str, (trial.rf_chains, design.agility, design.elements))
            table.append([KINDS[design.kind].name, *sizes, f"{trial.power_w:.2f}", *rates, trial.verdict])
        return table

    def commands(self) -> list[str]:
        """The commands that export and draw the winner, as far as it has phases and beams."""
        receiver = self.featured.config.receiver
        folder = shlex.quote(self.featured.folder.as_posix())
        applies = {"export": receiver.switched, "show": receiver.has_network}
        return [f"darisa {name} {folder}" for name in applies if applies[name] and self.meeting]

    def _verdict(self) -> Iterator[str]:
        trial = self.featured
        question = self.question
        rate = _rates_in_words(trial)
        if self.meeting:
            yield f"For {question.in_words}, build {trial.name}."
            yield f"It gives {rate}, and consumes {trial.power_w:.2f} W."
            fresh = f"{plural(len(trial.rates), 'realization')} that the search had not seen"
            if trial.rule.risk >= 0.5:
                yield f"That is an estimate from {fresh}, so it may as well fall short."
            else:
                yield f"This is confirmed at a confidence of {question.confidence:g}%, on {fresh}."
            return
        gives = "is confirmed to give" if self.undecided else "gives"
        yield "No receiver on {}×{} elements {} {}.".format(*question.surface, gives, question.in_words)
        yield f"The most that was reached is {rate}, by {trial.name}, at {trial.power_w:.2f} W."

    def _directions(self) -> Iterator[str]:
        winner = self.featured
        if winner.downlink is None:
            return
        if self.meeting:
            deciding = "downlink" if self._is_decided_by_downlink() else "uplink"
            yield f"The {deciding} decided it."
        yield "The phases are held while the surface transmits, so each RF chain then carries one stream."
        up, down = (trial.config.band.time_share for trial in winner.directions)
        if up == 1:
            yield "Each direction has all the time; --tdd would share it."
        else:
            yield f"The uplink has {up:.0%} of the time, and the downlink {down:.0%}."
        if amplifiers_w := winner.downlink.config.power_amplifiers_w:
            yield f"While they send, the power amplifiers add {amplifiers_w:.3g} W to every design alike."

    def _is_decided_by_downlink(self) -> bool:
        """Whether the next cheaper design misses only the downlink, or else the winner is nearer to that."""
        winner = self.featured
        cheaper = [trial for trial in self.tried if trial.is_holdout and trial.power_w < winner.power_w]
        for trial in reversed(cheaper):
            up, down = (direction.share_of_need >= 1 for direction in trial.directions)
            if up != down:
                return up
        return winner.weakest is winner.downlink

    def _doubts(self) -> Iterator[str]:
        winner = self.featured
        rule = winner.rule
        if self.meeting and rule.risk < 0.5 and rule.provable_share < (rule.requirement.share or 0):
            yield f"No sample can show a coverage that high; this one shows {rule.provable_share:.1%}."
        likeliest = sorted(self.undecided, key=lambda trial: trial.share_of_need < 1)
        for trial in likeliest[:2]:
            yield (
                f"{trial.name[0].upper()}{trial.name[1:]} may do at {trial.power_w:.2f} W. It gave "
                f"{_rates_in_words(trial)}, and stayed undecided after "
                f"{plural(len(trial.rates), 'realization')}."
            )
        if len(self.undecided) > 2:
            yield f"In all, the table has {len(self.undecided)} such designs."
        if self.undecided:
            yield f"To look closer, repeat the command with realizations={4 * rule.steps[0]}."
        for other in (trial for trial in self.meeting[1:] if trial.power_w < (1 + CLOSE) * winner.power_w):
            yield f"In power the winner cannot be told apart from {other.name}, within {CLOSE:.0%} of it."

    def _users_counted(self) -> Iterator[str]:
        if self.question.cell:
            yield from self._neighbours()
        if self.site is None:
            return
        links = plural(len(self.site.links), "link")
        yield f"The surface faces a bearing of {self.site.orientation[0]:g}°."
        if self.question.sectors > 1:
            left = 1 - self.site.is_served.mean()
            yield f"Of the {links}, {left:.0%} are left to the other sectors, which hear them better."
        else:
            yield f"All {links} are counted, of which {self.site.share_behind:.0%} lie behind the surface."

    def _neighbours(self) -> Iterator[str]:
        results = read_results(self.featured.folder)
        active = self.featured.config.channel.model_dump()["active"]
        if active:
            yield f"Each of the 56 other sectors has {plural(active, 'user')}, under power control too."
            yield f"They raise the noise by {results['iot_db'].mean():.1f} dB on average."
        else:
            yield "The cell is taken to have no neighbours."
        yield f"Of its own users, {results['full_power'].mean():.0%} send at full power."

    def _survival(self) -> Iterator[str]:
        found = dict[str, list[str]]()
        for change, outcomes in self.stress.items():
            group, remark = self._fate(outcomes)
            found.setdefault(group, []).append(f"{change} ({remark})" if remark else change)
        for group, start, last in (
            ("falls short", "This answer does not survive", "or"),
            ("undecided", "It may not survive", "or"),
            ("meets", "It survives", "and"),
            ("untried", "It could not be tried with", "or"),
        ):
            if group in found:
                yield f"{start} {listed(found[group], last)}."

    def _fate(self, outcomes: dict[str, Stressed]) -> tuple[str, str]:
        """What one change does to the answer, and a remark on it."""
        own = outcomes[self.featured.design.kind]
        if own.trial is None:
            return "untried" if own.verdict == "undecided" else own.verdict, own.remark
        if own.verdict != "meets":
            return own.verdict, mbps_of(own)
        meeting = (other.trial for other in outcomes.values() if other.trial and other.verdict == "meets")
        cheapest = min(meeting, key=lambda trial: trial.power_w)
        if cheapest.power_w < own.trial.power_w:
            return "falls short", f"{KINDS[cheapest.design.kind].words} would need less power"
        return "meets", ""

    def _break_even(self) -> Iterator[str]:
        """The power per element at which the runner-up becomes cheaper, or else the next kind that does."""
        assumed = self.featured.config.power.switch_w
        for rank, rival in enumerate(self.meeting[1:]):
            words = KINDS[rival.design.kind].words
            if element_w := break_even_w(self.featured.config, rival.config):
                side = "Above" if element_w > assumed else "Below"
                limit = (
                    f"{1000 * element_w:.3g} mW per element and control bit (we assume {1000 * assumed:g} mW)"
                )
                yield f"{side} {limit}, {words} would need less power."
                return
            if rank == 0:
                yield f"No power per element makes the runner-up, {words}, cheaper."


def _rates_in_words(trial: Trial) -> str:
    if trial.downlink is None:
        return rate_in_words(trial.mbps)
    return f"{rate_in_words(trial.mbps)} up and {rate_in_words(trial.downlink.mbps)} down"


def _cell(mbps: Interval) -> str:
    ends = range_in_words(mbps)
    return mbps_in_words(mbps.mean) + (f" ({ends})" if ends else "")


def _downlink_columns(downlink: Trial | None) -> dict[str, Any]:
    if downlink is None:
        return {}
    figures = dict(zip(("down_mbps", "down_low", "down_high"), downlink.mbps, strict=True))
    return figures | {"down_folder": downlink.folder.as_posix()}
