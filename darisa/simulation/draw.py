"""Step 1: draw H_w."""

from collections.abc import Callable
from typing import Self

from darisa.model.composite import Channel
from darisa.model.geometry import Array
from darisa.simulation.settings import Choice, Run
from darisa.simulation.streams import stream
from darisa.validation import Settings, choose


class Drawing(Settings):
    seed: int
    rx: Array
    tx: Array
    channel: Choice

    @classmethod
    def of(cls, run: Run) -> Self:
        tx = Array(**run.system.tx.model_dump(exclude={"phases"}))
        return cls(seed=run.seed, rx=run.system.rx, tx=tx, channel=run.channel)


def source(drawing: Drawing) -> Callable[[int], Channel]:
    """From a realization's index to H_w. Building the model is the costly part, so keep the result."""
    module, options = choose("channel", drawing.channel)
    model = module.model(options, drawing.rx, drawing.tx)
    return lambda index: model(index, stream(drawing.seed, index, "channel"))


def available(drawing: Drawing) -> int | None:
    """How many realizations the user's file holds. A model has no limit."""
    module, options = choose("channel", drawing.channel)
    return (
        module.contents(options, drawing.rx, drawing.tx).realizations if hasattr(module, "contents") else None
    )
