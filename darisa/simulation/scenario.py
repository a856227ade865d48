"""The keys of a simulation. `conf/` holds their defaults, and docs/configuration.md their meaning."""

from math import log10
from typing import Literal

from pydantic import Field, SerializeAsAny, ValidationInfo, field_validator

from darisa.channels import ChannelModel
from darisa.estimations import Estimation
from darisa.estimations.perfect import Perfect
from darisa.model.band import Band, Interference
from darisa.model.bit_errors import BitCheck
from darisa.model.budget import Budget
from darisa.model.element import IDEAL, Element
from darisa.model.frontend import Frontend
from darisa.model.impairments import Impairments
from darisa.model.motion import Motion
from darisa.model.power import Power
from darisa.model.secrecy import Eavesdropper
from darisa.model.system import Sizes, System
from darisa.model.wiring import Wiring
from darisa.modems import Modem
from darisa.modems.shannon import Shannon
from darisa.optimizers import Optimizer
from darisa.receivers import Receiver
from darisa.receivers.darisa import Darisa
from darisa.schemes import Scheme
from darisa.solvers.scheduling import Goal
from darisa.support.choices import Choice
from darisa.support.validation import Count, Decibels, Flag, Seed, Settings

GROUPS: dict[str, type[Choice]] = {
    each.group: each for each in (ChannelModel, Receiver, Scheme, Optimizer, Estimation, Modem)
}


class Scenario(Settings):
    """All keys on which a run's results depend."""

    seed: Seed
    realizations: Count
    snr_db: Decibels
    save_channel: Flag
    system: System
    channel: SerializeAsAny[ChannelModel]
    scheme: SerializeAsAny[Scheme]
    receiver: SerializeAsAny[Receiver] = Field(default=Darisa(), validate_default=True)
    optimizer: SerializeAsAny[Optimizer] | None  # None for a scheme that optimizes nothing
    impairments: Impairments = Impairments()
    link: BitCheck = BitCheck()
    estimation: SerializeAsAny[Estimation] = Perfect()
    detector: Literal["joint", "lmmse"] = "joint"
    modem: SerializeAsAny[Modem] = Shannon()
    scheduler: Goal = "none"
    frontend: Frontend = Frontend()
    coherence_symbols: Count | None = None
    band: Band = Band()
    budget: Budget = Budget()
    motion: Motion = Motion()
    interference: Interference = Interference()
    eavesdropper: Eavesdropper = Eavesdropper()
    element: Element = IDEAL
    power: Power = Power()

    @field_validator("receiver")
    @classmethod
    def _as_the_scheme_spells_it(cls, receiver: Receiver, known: ValidationInfo) -> Receiver:
        scheme = known.data.get("scheme")
        if scheme is None or scheme.only_receiver is None or receiver.only_scheme == scheme.name:
            return receiver
        spelt = Receiver.named(scheme.only_receiver)()
        if receiver not in (spelt, Darisa()):
            raise ValueError(f"scheme={scheme.name} stands for receiver={spelt.name}; choose another scheme")
        return spelt

    @property
    def choices(self) -> list[Choice]:
        return [getattr(self, group) for group in GROUPS if getattr(self, group)]

    @property
    def own_functions(self) -> list[str]:
        """The names of the user's functions that the run calls."""
        return [name for choice in self.choices if (name := choice.own_function())]

    @property
    def wiring(self) -> Wiring:
        return self.receiver.wired(self.system.rx, self.frontend, self.impairments.rx_coupling, self.band)

    @property
    def power_w(self) -> float:
        """The receiver's power consumption in W, which needs no simulation."""
        return self.receiver.power_w(self.power, self.sizes, self.scheme.grid_bits, self.frontend)

    @property
    def sizes(self) -> Sizes:
        system, instants = self.system, len(self.motion.times) if self.motion.is_on else 1
        return Sizes(
            system.agility, system.rx, system.tx, self.band, self.interference, *self.wiring.shape, instants
        )

    @property
    def settled_share(self) -> float:
        """The share of each slot that is left after the switches have settled."""
        agility = self.system.agility
        return 1 - agility * self.band.width_mhz * self.impairments.settling_ns / 1000 if agility > 1 else 1.0

    @property
    def settled_snr_db(self) -> float:
        return self.snr_db + 10 * log10(self.settled_share)

    @property
    def design_snr_db(self) -> float:
        """The SNR for designs and pilots, which treat the network as lossless and its loss as more noise."""
        return self.settled_snr_db - self.impairments.insertion_loss_db

    @property
    def detected_rate(self) -> str:
        """The column that the detector reaches, and that the net rate starts from."""
        return "sum_rate" if self.detector == "lmmse" else "capacity"

    @property
    def interferer_amplitude(self) -> float:
        """The amplitude of an interferer's column relative to a stream's, for P_I/K against P/(K·M)."""
        return (self.system.tx.count * 10 ** ((self.interference.inr_db - self.snr_db) / 10)) ** 0.5

    @property
    def pilot_symbols(self) -> int:
        """The number of pilots: those that estimate X, and M that measure H_C under the chosen phases."""
        return self.estimation.pilot_symbols + self.system.tx.count

    @property
    def block_symbols(self) -> float | None:
        """The number of symbols between two updates of the phases, or None if pilots cost nothing."""
        held = 1000 * self.motion.hold_ms * self.band.width_mhz / self.band.subcarriers
        return self.coherence_symbols or held or None

    @property
    def needs_carrier(self) -> bool:
        in_millimetres = self.system.rx.size_mm or self.system.tx.size_mm
        in_motion, by_channel = self.motion.speed_mps, self.channel.needs_carrier(self.band)
        return bool(in_millimetres or self.band.squint or in_motion or by_channel)
