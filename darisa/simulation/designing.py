"""All that the phases depend on, besides H_w."""

from typing import Self

from darisa.model.band import Interference
from darisa.model.element import IDEAL, Element
from darisa.model.hardware import Impairments
from darisa.simulation.draw import Drawing
from darisa.simulation.settings import Choice, Run, System
from darisa.validation import Settings, choose


class Designing(Settings):
    """What cannot reach the designer is left neutral, so that runs which differ in it share their designs."""

    seed: int
    system: System
    scheme: Choice
    optimizer: Choice | None
    impairments: Impairments
    snr_db: float
    estimation: Choice
    pilot_bits: int | None
    training: Drawing | None  # of a learned prior
    element: Element
    centre_only: bool
    interference: Interference
    interferer_amplitude: float

    @classmethod
    def of(cls, run: Run) -> Self:
        pilots = run.estimation["name"] == "pilots"
        uses_snr = run.optimizer and getattr(choose("optimizer", run.optimizer)[0], "USES_SNR", False)
        # EDoF is that of the signal alone.
        steers = bool(
            uses_snr and run.interference.known and (run.optimizer or {}).get("objective") != "edof"
        )
        known = run.impairments.known() if run.optimizer else Impairments()
        heard = run.interference.count and (pilots or steers)
        return cls(
            seed=run.seed,
            system=run.system,
            scheme=run.scheme,
            optimizer=run.optimizer,
            impairments=run.impairments if pilots else known,  # pilots pass through the real hardware
            snr_db=run.settled_snr_db if uses_snr or pilots else 0.0,
            estimation=run.estimation,
            pilot_bits=run.scheme.get("bits") if pilots else None,
            training=Drawing.of(run) if run.estimation.get("prior") == "learned" else None,
            element=run.element if pilots or run.scheme.get("method") == "search" else IDEAL,
            centre_only=run.band.design == "centre",
            interference=run.interference.model_copy(update={"known": steers}) if heard else Interference(),
            interferer_amplitude=run.interferer_amplitude if heard else 0.0,
        )
