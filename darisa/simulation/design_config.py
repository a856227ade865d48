"""The part of a run's config on which the design of the phases depends."""

from typing import Any, Self

from pydantic import SerializeAsAny

from darisa.estimations import Estimation
from darisa.model.band import NARROW, Band, Interference
from darisa.model.element import IDEAL, Element
from darisa.model.frontend import Frontend
from darisa.model.impairments import CouplingFile, Impairments
from darisa.model.system import System
from darisa.model.wiring import Wiring
from darisa.modems import Modem
from darisa.modems.shannon import Shannon
from darisa.optimizers import Optimizer
from darisa.receivers import Receiver
from darisa.schemes import Scheme
from darisa.simulation.channel_config import ChannelConfig
from darisa.simulation.scenario import Scenario
from darisa.solvers.scheduling import Goal
from darisa.support.validation import Settings

NOMINAL_SNR_DB = 10.0  # of a user under a link budget without power control


class DesignConfig(Settings):
    """Keys that cannot affect a design keep their defaults, so runs that differ in them share designs."""

    seed: int
    system: System
    receiver: SerializeAsAny[Receiver]
    scheme: SerializeAsAny[Scheme]
    optimizer: SerializeAsAny[Optimizer] | None
    estimation: SerializeAsAny[Estimation]
    centre_only: bool
    impairments: Impairments = Impairments()
    band: Band = NARROW  # for a coupling file, and for the squint of rays
    snr_db: float = 0.0
    element: Element = IDEAL
    bits: int | None = None  # for an optimizer that sees the grid
    pilot_bits: int | None = None
    nominal_gain: float = 1.0  # of a user's channel, which the pilot patterns are designed for
    training: ChannelConfig | None = None  # of a learned prior
    interference: Interference = Interference()
    interferer_amplitude: float = 0.0
    settled_share: float = 1.0  # which folds the interferers
    ports: CouplingFile = CouplingFile()  # the network of a receiver whose elements load each other
    knows_loading: bool = True
    frontend: Frontend = Frontend()
    scheduler: Goal = "none"
    detector: str = "joint"  # this and the modem give a scheduler its rates
    modem: SerializeAsAny[Modem] = Shannon()

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        shared = ("seed", "system", "receiver", "scheme", "optimizer", "estimation")
        always = {key: getattr(scenario, key) for key in shared}
        always["centre_only"] = scenario.band.design == "centre"
        if scenario.estimation.finds_rays or any(
            source.path for source in scenario.impairments.files.values()
        ):
            always["band"] = scenario.band
        always["frontend"] = Frontend(amplifiers=scenario.frontend.amplifiers)
        if scenario.receiver.is_loaded:
            always |= {"ports": scenario.impairments.rx_coupling, "knows_loading": scenario.element.known}
        for part in (_for_optimizer, _for_scheduler, _for_pilots, _for_interferers):
            always |= part(scenario)
        return cls(**always)

    @property
    def wiring(self) -> Wiring:
        return self.receiver.wired(self.system.rx, self.frontend, self.ports, self.band)

    @property
    def design_wiring(self) -> Wiring:
        """The wiring as the designer takes it to be."""
        band = self.band.at_carrier() if self.centre_only else self.band
        return self.receiver.as_designed(self.knows_loading).wired(
            self.system.rx, self.frontend, self.ports, band
        )


def _for_optimizer(scenario: Scenario) -> dict[str, Any]:
    if scenario.optimizer is None:
        return {}
    told: dict[str, Any] = {"impairments": scenario.impairments.known()}
    if scenario.optimizer.uses_snr:
        told["snr_db"] = scenario.design_snr_db
    if scenario.optimizer.uses_bits:
        told["bits"] = scenario.scheme.grid_bits
    if scenario.element.known or scenario.scheme.searches:
        told["element"] = scenario.element
    return told


def _for_scheduler(scenario: Scenario) -> dict[str, Any]:
    """The keys from which a scheduler foresees the rates."""
    if scenario.scheduler == "none":
        return {}
    told = {
        key: getattr(scenario, key) for key in ("scheduler", "detector", "modem", "frontend", "settled_share")
    }
    told |= {"impairments": scenario.impairments.known(), "snr_db": scenario.design_snr_db}
    return told | ({"element": scenario.element} if scenario.element.known else {})


def _for_pilots(scenario: Scenario) -> dict[str, Any]:
    """The keys that matter when pilots are sent, since pilots pass through the real hardware."""
    if not scenario.estimation.sends_pilots:
        return {}
    return {
        "impairments": scenario.impairments,
        "snr_db": scenario.design_snr_db,
        "element": scenario.element,
        "nominal_gain": _nominal_gain(scenario),
        "pilot_bits": scenario.scheme.grid_bits,
        "training": ChannelConfig.of(scenario) if scenario.estimation.learns else None,
    }


def _nominal_gain(scenario: Scenario) -> float:
    budget = scenario.budget
    if not budget.is_on:
        return 1.0
    return budget.gain_at(
        NOMINAL_SNR_DB if budget.target_snr_db is None else budget.target_snr_db, scenario.band.width_mhz
    )


def _for_interferers(scenario: Scenario) -> dict[str, Any]:
    """The interferers' keys, which matter if the optimizer avoids them or if they disturb the pilots."""
    interference = scenario.interference
    is_heeded = scenario.scheduler != "none" or (scenario.optimizer and scenario.optimizer.avoids_interferers)
    avoided = bool(is_heeded and interference.known)
    if not interference.count or not (avoided or scenario.estimation.sends_pilots):
        return {}
    return {
        "interference": interference.model_copy(update={"known": avoided}),
        "interferer_amplitude": scenario.interferer_amplitude,
        "settled_share": scenario.settled_share,
    }
