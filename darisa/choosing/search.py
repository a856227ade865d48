"""Finds the cheapest design of each kind that meets the need, going up from the cheapest of all."""

from collections.abc import Generator
from math import ceil

from darisa.choosing.designs import KINDS, Design
from darisa.choosing.study import Study, Trial
from darisa.config.schema import Config
from darisa.model.geometry import Array
from darisa.support.errors import InputError

SCREENING = 0.3  # of the realizations, on which a design is first tried
FAR_OFF = 0.85  # of the need, below which the top of a screening's interval drops a design
RISE = 1.02  # that one more slot must bring for yet another to be tried, once all streams have a sample
Steps = Generator[tuple[Design, int], Trial, Trial | None]  # asks for designs on so many realizations


def candidates(study: Study, kind: str) -> dict[Design, float]:
    """The designs of one kind with their power consumption in W, cheapest first."""
    designs = list(KINDS[kind].designs(kind, study.question.surface))
    if not designs:
        return {}
    first = study.config(designs[0])
    powers = {design: _resized(first, design).power_w for design in designs}
    return dict(sorted(powers.items(), key=lambda item: (round(item[1], 9), -item[0].elements)))


def _resized(config: Config, design: Design) -> Config:
    """The config with this design's sizes, which is quicker than validating it and enough for its power."""
    rx = Array(count=design.subarrays, elements=design.shape, size=(1.0, 1.0))
    return config.model_copy(
        update={"system": config.system.model_copy(update={"rx": rx, "agility": design.agility})}
    )


def search(study: Study) -> dict[str, Trial]:
    """For each kind, the cheapest design that meets the need, or else the one that came nearest.

    The kinds advance side by side, so that their simulations run in parallel.
    """
    walks = {kind: _Walk(study, kind).steps() for kind in study.question.kinds}
    answers: dict[str, Trial | None] = dict.fromkeys(walks)
    best: dict[str, Trial | None] = {}
    while walks:
        asked = {}
        for kind, walk in list(walks.items()):
            try:
                asked[kind] = walk.send(answers[kind])  # type: ignore[arg-type]  # None starts it
            except StopIteration as end:
                best[kind] = end.value
                del walks[kind]
        wanted = [(design, study.config(design, {"realizations": count})) for design, count in asked.values()]
        answers |= zip(asked, study.simulate(wanted, "tried"), strict=True)
    if not any(best.values()):
        raise InputError("surface: is too small for any receiver of these kinds")
    return {kind: trial for kind in study.question.kinds if (trial := best[kind])}


class _Walk:
    def __init__(self, study: Study, kind: str) -> None:
        self.study, self.kind, self.question = study, KINDS[kind], study.question
        self.designs = list(candidates(study, kind))
        self.largest = {
            (each.subarrays, each.agility): each
            for each in sorted(self.designs, key=lambda each: each.elements)
        }
        self.screened: dict[Design, Trial] = {}
        self.few = min(study.realizations, max(4, ceil(SCREENING * study.realizations)))

    def steps(self) -> Steps:
        if not self.designs:
            return None
        complete: list[Trial] = []
        is_hopeless = self.question.statistic(self.study.lone_rates) < FAR_OFF * self.question.need
        for design in () if is_hopeless else self.designs:
            if not self._is_worth_trying(design):
                continue
            # If the largest surface for these RF chains is far off, so are the smaller ones.
            largest = self.largest[design.subarrays, design.agility] if self.kind.steers else design
            for each in (largest, design):
                if each not in self.screened:
                    self.screened[each] = yield each, self.few
                if self._is_far_off(self.screened[each]):
                    break
            else:
                complete.append((yield design, self.study.realizations))
                if complete[-1].meets:
                    return complete[-1]
        if not complete:
            complete.append((yield self._most_promising(), self.study.realizations))
        return max(complete, key=_merit)

    def _is_far_off(self, trial: Trial) -> bool:
        return trial.mbps.high < FAR_OFF * self.question.need

    def _most_promising(self) -> Design:
        if self.screened:
            return max(self.screened.values(), key=_merit).design
        least = min(each.agility for each in self.designs)
        return max(
            (each for each in self.designs if each.agility == least),
            key=lambda each: (each.elements, each.subarrays),
        )

    def _mean_rate(self, subarrays: int, agility: int) -> float:
        """That of the screening on the largest surface, or 0 if there was none."""
        design = self.largest.get((subarrays, agility))
        return float(self.screened[design].rates.mean()) if design in self.screened else 0.0

    def _is_worth_trying(self, design: Design) -> bool:
        """Whether the design can be built, could carry the need, and does not only add useless slots."""
        streams = self.study.settings["system.tx.count"]
        if (design.agility - 2) * design.subarrays >= streams:
            last, before = (self._mean_rate(design.subarrays, design.agility - back) for back in (1, 2))
            if last <= RISE * before:
                return False
        try:
            config = self.study.config(design)
        except InputError:  # as when the switches would take longer to settle than a slot lasts
            return False
        samples = config.sizes.rf_chains * config.system.agility
        most = min(samples, streams) * config.modem.peak_rate * config.band.width_mhz
        needed = self.question.need * (
            self.question.users * self.question.coverage / 100 if self.question.each else 1
        )
        return most >= needed


def _merit(trial: Trial) -> tuple[float, float]:
    """The required statistic, and the mean rate where that ties, as at 0."""
    return trial.mbps.mean, float(trial.rates.mean())
