"""The keys of a simulation. `make keys` turns their defaults and docstrings into `conf/` and the manual."""

from math import log10
from typing import Annotated, Literal

from pydantic import BeforeValidator, SerializeAsAny

from darisa.model.hardware.frontend import Frontend
from darisa.model.hardware.impairments import Impairments
from darisa.model.hardware.power import Power
from darisa.model.hardware.sampler import Hardware
from darisa.model.performance.bit_errors import BitCheck
from darisa.model.performance.metrics import per_stream
from darisa.model.performance.secrecy import Eavesdropper
from darisa.model.propagation.motion import Motion
from darisa.model.propagation.power_control import PowerControl
from darisa.model.signals.band import NARROW, Band
from darisa.model.signals.budget import Budget
from darisa.model.signals.sources import Adjacent, Interference
from darisa.model.surfaces.aperture import aperture_share
from darisa.model.surfaces.element import IDEAL, Element
from darisa.model.surfaces.system import FIG8_SYSTEM, Sizes, System
from darisa.model.surfaces.wiring import Wiring
from darisa.simulation.choices.channels import ChannelModel
from darisa.simulation.choices.estimations import Estimation
from darisa.simulation.choices.estimations.perfect import Perfect
from darisa.simulation.choices.modems import Modem
from darisa.simulation.choices.modems.shannon import Shannon
from darisa.simulation.choices.optimizers import Optimizer
from darisa.simulation.choices.receivers import Receiver
from darisa.simulation.choices.receivers.darisa import Darisa
from darisa.simulation.choices.schemes import Scheme
from darisa.simulation.common.faults import Faults
from darisa.simulation.settings.direction import Direction, Downlink, Uplink
from darisa.simulation.settings.own_metrics import OwnMetrics
from darisa.solvers.searches.scheduling import SchedulerName
from darisa.support.choices import Choice
from darisa.support.doubts import DoubtName
from darisa.support.user_code import Custom
from darisa.support.validation import Count, Decibels, Flag, Seed, Settings, as_list

NOMINAL_SNR_DB = 10.0  # of a user under a link budget without power control
GROUPS: dict[str, type[Choice]] = {
    interface.group: interface for interface in (ChannelModel, Receiver, Scheme, Optimizer, Estimation, Modem)
}


class Scenario(Settings):
    """All keys on which a run's results depend."""

    seed: Seed = 0
    """The seed of all random numbers."""
    realizations: Count = 100
    """The number of channel realizations. With a channel from a file, the default is all that it holds."""
    snr_db: Decibels = 10.0
    """The total transmit power over the noise power, P/δ², unless a link budget sets it."""
    save_channel: Flag = False
    """Whether to write `channel.npy` too."""
    direction: Literal["uplink", "downlink"] = "uplink"
    """Whether the surface of `system.rx` receives from the users of `system.tx`, or transmits to them."""
    system: System = FIG8_SYSTEM
    channel: SerializeAsAny[ChannelModel]
    """The channel model."""
    scheme: SerializeAsAny[Scheme]
    """How the phases are chosen. A receiver without phases has `digital`."""
    receiver: SerializeAsAny[Receiver] = Darisa()
    """The network between the elements and the RF chains."""
    optimizer: SerializeAsAny[Optimizer] | None
    """What the phases maximize, and how. `sdr` is the paper's Algorithm 1."""
    impairments: Impairments = Impairments()
    link: BitCheck = BitCheck()
    estimation: SerializeAsAny[Estimation] = Perfect()
    """How the receiver learns the channel."""
    detector: Literal["joint", "lmmse"] = "joint"
    """Whether the streams are decoded jointly, or each after a linear filter."""
    modem: SerializeAsAny[Modem] = Shannon()
    """What turns a stream's SINR into a rate."""
    scheduler: SchedulerName = "none"
    """Whether groups of streams take turns, for the highest sum rate or with proportional fairness."""
    frontend: Frontend = Frontend()
    coherence_symbols: Count | None = None
    """The symbols between two updates of the phases, of which the pilots take their share."""
    band: Band = Band()
    budget: Budget = Budget()
    motion: Motion = Motion()
    interference: Interference = Interference()
    adjacent: Adjacent = Adjacent()
    eavesdropper: Eavesdropper = Eavesdropper()
    element: Element = IDEAL
    power: Power = Power()
    metrics: OwnMetrics = OwnMetrics()
    accept: Annotated[tuple[DoubtName, ...], BeforeValidator(as_list)] = ()
    """The kinds of [doubtful input](#doubtful-input) that are meant as they stand."""

    @property
    def is_downlink(self) -> bool:
        return self.direction == "downlink"

    @property
    def link_direction(self) -> Direction:
        if not self.is_downlink:
            return Uplink(users=self.system.tx.users)
        return Downlink(
            users=self.system.tx.users,
            objective=self.optimizer.metric if self.optimizer else "sum_rate",
            noise_rise=10 ** ((self.interference.iot_db or 0) / 10),
            sector_snr=10 ** ((self.snr_db - (self.budget.path_loss_db or 0)) / 10),
        )

    @property
    def budget_snr_db(self) -> float:
        """P/δ² under the link budget."""
        if self.is_downlink:
            return self.budget.station_snr_db(self.band.width_mhz)
        return self.budget.snr_db(self.band.width_mhz, self.system.tx.users)

    @property
    def pilot_snr_db(self) -> float:
        """The users send the pilots in either direction, so under a link budget their own power counts."""
        if not (self.is_downlink and self.budget.is_on):
            return self.design_snr_db
        return (
            self.design_snr_db - self.snr_db + self.budget.snr_db(self.band.width_mhz, self.system.tx.users)
        )

    @property
    def describes_a_band(self) -> bool:
        """Whether any key is about a real band, rather than about the paper's one frequency."""
        has_own_width = self.band.width_mhz != NARROW.width_mhz
        return self.budget.is_on or not self.modem.is_ideal or has_own_width or self.channel.has_own_delays

    @property
    def takes_a_band(self) -> bool:
        """Whether the phases can be designed if there are several subcarriers."""
        if self.optimizer is None:
            return True
        return not self.optimizer.bound and (self.optimizer.supports_wideband or self.band.design == "centre")

    @property
    def has_real_band(self) -> bool:
        """Whether its Mbit/s are those of a band. Otherwise they only scale the rate at one frequency."""
        return self.band.subcarriers > 1 or (self.describes_a_band and self.takes_a_band)

    def aperture_share(self, side: str) -> float:
        """What is left of the power of each element of this end, rx or tx, under a link budget."""
        impairments = self.impairments
        if not (self.budget.is_on and self.budget.aperture_limit) or impairments.files[side].path:
            return 1.0
        loss = impairments.coupling_loss if impairments.couples(side) else None
        if side == "tx":
            return aperture_share(self.system.tx.user, loss)
        return aperture_share(self.system.rx, loss or self.receiver.own_coupling_loss)

    @property
    def own_code(self) -> dict[str, Custom]:
        """The user's functions that the run calls, with their options, by the section that names each."""
        found = {group: choice for group in GROUPS if isinstance(choice := getattr(self, group), Custom)}
        return found | ({"metrics": Custom(**dict(self.metrics))} if self.metrics.function else {})

    @property
    def own_functions(self) -> list[str]:
        return [code.function for code in self.own_code.values()]

    @property
    def wiring(self) -> Wiring:
        return self.receiver.wired(self.system.rx, self.frontend, self.impairments.rx_coupling, self.band)

    @property
    def hardware(self) -> Hardware:
        return Hardware(
            self.wiring,
            self.system.agility,
            self.element,
            self.frontend,
            self.settled_share,
            self.impairments.insertion_loss_db,
            self.band.subcarriers,
        )

    def faults(self, index: int) -> Faults:
        return Faults(self.impairments, self.seed, index, self.system.tx.is_agile, self.receiver.has_phases)

    @property
    def power_control(self) -> PowerControl:
        budget = self.budget
        if self.is_downlink:
            budget = budget.model_copy(update={"target_snr_db": None, "p0_dbm": None})
        has_target = budget.is_on and budget.target_snr_db is not None
        return PowerControl(
            user_powers=tuple(self.system.tx.user_powers.tolist()),
            subcarriers=self.band.subcarriers,
            equalizes=self.channel.normalizes_users(),
            has_link_budget=budget.is_on,
            path_gain=10 ** (-(budget.path_loss_db or 0) / 10),
            max_level=self.nominal_gain if has_target else None,
            open_loop_power=budget.open_loop_power(self.band.width_mhz),
            alpha=0.0 if budget.p0_dbm is None else budget.alpha,
            interferer_levels=self.interferer_levels if self.has_interferers else None,
            named_offsets=(self.interference.offset,) * self.interference.count,
            passed=10 ** (-self.frontend.rejection_db / 10),
        )

    @property
    def nominal_gain(self) -> float:
        """The mean power per entry of H_w that a user is expected to have."""
        if not self.budget.is_on:
            return 1.0
        target_db = self.budget.target_snr_db
        return self.budget.gain_at(NOMINAL_SNR_DB if target_db is None else target_db, self.band.width_mhz)

    @property
    def power_w(self) -> float:
        """The surface's power consumption in W, which needs no simulation."""
        parts_w = self.receiver.power_w(self.power, self.sizes, self.scheme.grid_bits, self.frontend)
        return parts_w + self.power_amplifiers_w

    @property
    def power_amplifiers_w(self) -> float:
        """What a downlink's power amplifiers consume in W, which only a link budget can tell."""
        are_counted = self.is_downlink and self.budget.is_on
        return self.budget.station_w / self.power.pa_efficiency if are_counted else 0.0

    @property
    def sizes(self) -> Sizes:
        system = self.system
        instants = len(self.motion.times) if self.motion.is_on else 1
        sizes = Sizes(
            system.agility, system.rx, system.tx, self.band, self.interference, *self.wiring.shape, instants
        )
        return sizes._replace(neighbours=self.neighbours + self.adjacent_senders)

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
    def interferer_levels(self) -> tuple[float, ...]:
        """The power of each interferer's column relative to a stream's, which is P_I/K over P/(K·M)."""
        return tuple(self.system.tx.count * inr / 10 ** (self.snr_db / 10) for inr in self.interference.inrs)

    @property
    def neighbours(self) -> int:
        """The number of other cells' users who are heard. In a downlink, cells only add to the noise."""
        return 0 if self.is_downlink else self.interference.neighbour_count + self.channel.neighbours

    @property
    def adjacent_senders(self) -> int:
        """The number of other operators' streams that are heard. Without switching, a filter rejects them."""
        if self.is_downlink or self.system.agility == 1 or not self.adjacent.activity:
            return 0
        return len(self.adjacent.offsets) * self.channel.adjacent_senders(self.system.tx.count)

    @property
    def has_interferers(self) -> bool:
        return bool(self.interference.count or self.neighbours or self.adjacent_senders)

    @property
    def reports_interference(self) -> bool:
        return self.channel.has_sectors or self.interference.iot_db is not None

    @property
    def reports_power_control(self) -> bool:
        return not self.is_downlink and (self.channel.has_sectors or self.budget.p0_dbm is not None)

    @property
    def stream_snr(self) -> float:
        """The SNR of one stream in the settled part of one slot."""
        return per_stream(self.settled_snr_db, self.system.agility, self.system.tx.count)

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
    def data_share(self) -> float:
        """The share of all time that carries this direction's data, after TDD and the pilots."""
        pilots = self.pilot_symbols / self.block_symbols if self.block_symbols else 0.0
        return self.band.time_share * (1 - pilots)

    @property
    def needs_carrier(self) -> bool:
        in_millimetres = self.system.rx.size_mm or self.system.tx.size_mm
        in_motion = self.motion.speed_mps
        by_channel = self.channel.needs_carrier(self.band)
        return bool(in_millimetres or self.band.squint or in_motion or by_channel)
