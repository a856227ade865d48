"""The part of a run's config on which the design of the phases depends."""

from typing import Any, Self

from pydantic import SerializeAsAny

from darisa.model.hardware.frontend import Frontend
from darisa.model.hardware.impairments import CouplingFile, Impairments
from darisa.model.hardware.sampler import Hardware
from darisa.model.propagation.power_control import PowerControl
from darisa.model.signals.band import NARROW, Band
from darisa.model.surfaces.element import IDEAL, Element
from darisa.model.surfaces.system import System
from darisa.simulation.choices.estimations import Estimation
from darisa.simulation.choices.modems import Modem
from darisa.simulation.choices.modems.shannon import Shannon
from darisa.simulation.choices.optimizers import Optimizer
from darisa.simulation.choices.receivers import Receiver
from darisa.simulation.choices.schemes import Scheme
from darisa.simulation.common.faults import Faults
from darisa.simulation.settings.channel_config import ChannelConfig
from darisa.simulation.settings.direction import Direction
from darisa.simulation.settings.scenario import Scenario
from darisa.solvers.searches.scheduling import SchedulerName
from darisa.support.validation import Settings


class DesignConfig(Settings):
    """Keys that cannot affect a design keep their defaults, so runs that differ in them share designs.

    `tests/simulation/test_design_config.py` fails for a key that neither reaches it nor is listed there.
    """

    seed: int
    system: System
    receiver: SerializeAsAny[Receiver]
    scheme: SerializeAsAny[Scheme]
    optimizer: SerializeAsAny[Optimizer] | None
    estimation: SerializeAsAny[Estimation]
    power_control: PowerControl
    centre_only: bool
    direction: Direction
    impairments: Impairments = Impairments()
    band: Band = NARROW  # for a coupling file, and for the squint of rays
    snr_db: float = 0.0  # after the insertion loss and the settling
    pilot_snr_db: float = 0.0
    element: Element = IDEAL
    bits: int | None = None  # for an optimizer that sees the grid
    pilot_bits: int | None = None
    nominal_gain: float = 1.0  # of a user's channel, which the pilot patterns are designed for
    training: ChannelConfig | None = None  # from which a learned prior or other fadings are drawn
    knows_interferers: bool = False
    settled_share: float = 1.0  # which folds the interferers
    ports: CouplingFile = CouplingFile()  # the network of a receiver whose elements load each other
    knows_loading: bool = True
    frontend: Frontend = Frontend()
    scheduler: SchedulerName = "none"
    detector: str = "joint"  # this and the modem give a scheduler its rates
    modem: SerializeAsAny[Modem] = Shannon()
    width_mhz: float = NARROW.width_mhz  # of which the modem may allocate a part

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        """Each part of the design adds the keys that it needs. A later part knows at least as much."""
        keys: dict[str, Any] = {}
        for part in (_for_all, _for_optimizer, _for_scheduler, _for_pilots, _for_fadings, _for_interferers):
            keys |= part(scenario)
        return cls(**keys)

    def held(self) -> Self:
        """The same surface without switching."""
        system = self.system.model_copy(update={"agility": 1})
        return self.model_copy(update={"system": system, "settled_share": 1.0})

    def for_scheme(self, scheme: Scheme) -> Self:
        return self.model_copy(update={"scheme": scheme})

    @property
    def hardware(self) -> Hardware:
        """The true receiver, which the pilots pass. Its insertion loss is in `snr_db`."""
        return self._hardware(self.receiver, self.band, self.power_control.subcarriers)

    @property
    def assumed_hardware(self) -> Hardware:
        """The receiver as the designer takes it to be."""
        band = self.band.at_carrier() if self.centre_only else self.band
        subcarriers = 1 if self.centre_only else self.power_control.subcarriers
        return self._hardware(self.receiver.as_designed(self.knows_loading), band, subcarriers)

    def _hardware(self, receiver: Receiver, band: Band, subcarriers: int) -> Hardware:
        wiring = receiver.wired(self.system.rx, self.frontend, self.ports, band)
        return Hardware(
            wiring, self.system.agility, self.element, self.frontend, self.settled_share, 0.0, subcarriers
        )

    def faults(self, index: int) -> Faults:
        return Faults(self.impairments, self.seed, index, self.system.tx.is_agile, self.receiver.has_phases)


def _keys_of(scenario: Scenario, *names: str) -> dict[str, Any]:
    return {name: getattr(scenario, name) for name in names}


def _for_all(scenario: Scenario) -> dict[str, Any]:
    keys = _keys_of(scenario, "seed", "system", "receiver", "scheme", "optimizer", "estimation")
    keys["power_control"] = scenario.power_control.of_users()
    keys["direction"] = scenario.link_direction
    keys["centre_only"] = scenario.band.design == "centre"
    keys["frontend"] = Frontend(amplifiers=scenario.frontend.amplifiers)
    has_coupling_file = any(source.path for source in scenario.impairments.files.values())
    if scenario.estimation.finds_rays or has_coupling_file:
        keys["band"] = scenario.band.full_time()
    if scenario.receiver.is_loaded:
        keys["ports"] = scenario.impairments.rx_coupling
        keys["knows_loading"] = scenario.element.known
    return keys


def _for_optimizer(scenario: Scenario) -> dict[str, Any]:
    if scenario.optimizer is None:
        return {}
    keys: dict[str, Any] = {"impairments": scenario.impairments.known()}
    if scenario.optimizer.uses_snr:
        keys["snr_db"] = scenario.design_snr_db
    if scenario.optimizer.uses_bits:
        keys["bits"] = scenario.scheme.grid_bits
    if scenario.element.known or scenario.scheme.searches:
        keys["element"] = scenario.element
    return keys


def _for_scheduler(scenario: Scenario) -> dict[str, Any]:
    """The keys from which a scheduler foresees the rates."""
    if scenario.scheduler == "none":
        return {}
    keys = _keys_of(scenario, "scheduler", "detector", "modem", "frontend", "settled_share")
    keys["impairments"] = scenario.impairments.known()
    keys["snr_db"] = scenario.design_snr_db
    keys["width_mhz"] = scenario.band.width_mhz
    if scenario.element.known:
        keys["element"] = scenario.element
    return keys


def _for_pilots(scenario: Scenario) -> dict[str, Any]:
    """The keys that matter when pilots are sent, since pilots pass through the real hardware."""
    if not scenario.estimation.sends_pilots:
        return {}
    keys = _keys_of(scenario, "impairments", "element", "nominal_gain", "pilot_snr_db")
    keys["pilot_bits"] = scenario.scheme.grid_bits
    if scenario.scheduler == "none":
        keys["frontend"] = scenario.frontend.without_filter()
    if scenario.estimation.learns:
        keys["training"] = ChannelConfig.of(scenario)
    return keys


def _for_fadings(scenario: Scenario) -> dict[str, Any]:
    return {"training": ChannelConfig.of(scenario)} if scenario.estimation.fadings else {}


def _for_interferers(scenario: Scenario) -> dict[str, Any]:
    """The interferers' keys, which matter if the design avoids them or if they disturb the pilots."""
    can_avoid = scenario.scheduler != "none" or (scenario.optimizer and scenario.optimizer.avoids_interferers)
    are_avoided = bool(can_avoid and scenario.interference.known)
    are_foreseen = (
        scenario.neighbours or scenario.adjacent_senders
    ) and can_avoid  # as noise, and by a scheduler as they are
    is_disturbed = scenario.has_interferers and scenario.estimation.sends_pilots
    if not ((scenario.interference.count and are_avoided) or are_foreseen or is_disturbed):
        return {}
    return _keys_of(scenario, "power_control", "settled_share") | {"knows_interferers": are_avoided}
