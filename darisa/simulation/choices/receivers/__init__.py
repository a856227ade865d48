"""Receivers, one per module, and the interface that they share."""

from abc import abstractmethod
from typing import ClassVar, Self

from darisa.model.hardware.frontend import Frontend
from darisa.model.hardware.impairments import CouplingFile, Impairments
from darisa.model.hardware.power import Power
from darisa.model.signals.band import Band
from darisa.model.surfaces.element import Element
from darisa.model.surfaces.geometry import Array
from darisa.model.surfaces.layouts import Kind
from darisa.model.surfaces.system import COMPLEX, Memory, Sizes, System
from darisa.model.surfaces.wiring import Wiring
from darisa.support.choices import Choice
from darisa.support.validation import Flag


class Receiver(Choice):
    """A receiver defines its `wiring`. By default it has a phase shifter on each input of each RF chain."""

    group = "receiver"
    default_option = "darisa"
    has_phases: ClassVar[bool] = True  # whether element responses, phase errors and stuck elements apply
    switched: ClassVar[bool] = True  # whether it has settings, and takes K samples a symbol
    stored_as: ClassVar[str] = "rx"  # the name of its settings in phases.npz
    has_network: ClassVar[bool] = True  # whether anything lies between its elements and its RF chains
    is_loaded: ClassVar[bool] = False  # whether its elements load each other
    follows_band: ClassVar[bool] = False  # whether its weights differ between the subcarriers
    only_scheme: ClassVar[str | None] = None
    kinds: ClassVar[tuple[Kind, ...]] = ()  # that `darisa choose` can try, under their names in small letters

    @abstractmethod
    def wiring(self, rx: Array) -> Wiring:
        """The network between the elements of the surface `rx` and the RF chains."""

    def wired(self, rx: Array, frontend: Frontend, ports: CouplingFile, band: Band) -> Wiring:
        """The `wiring` as the noise sees it, behind any amplifiers. `ports` is the surface's own network."""
        return self.wiring(rx).with_unit_rows() if frontend.amplifies_elements else self.wiring(rx)

    def as_designed(self, knows_loading: bool) -> Self:
        """The receiver as its designer takes it to be."""
        return self

    def refusal(self, rx: Array, impairments: Impairments, element: Element) -> str | None:
        """The message for a key that does not fit this receiver, if there is one."""
        return None

    def shape(self, system: System) -> tuple[int, ...]:
        """The shape in which one realization's settings are stored."""
        return system.agility, *self.wiring(system.rx).setting_shape

    @property
    def own_coupling_loss(self) -> float | None:
        """The ohmic loss ρ of its elements, if its own network couples them as isotropic radiators."""
        return None

    def baseline(self) -> "Receiver":
        """The receiver whose random settings give the column `capacity_random`."""
        return self

    def network_loss_db(self, insertion_loss_db: float) -> float:
        """The loss of its network, if a network of phase shifters has this one."""
        return insertion_loss_db

    def tuned_parts(self, sizes: Sizes) -> int:
        """The number of its phase shifters or switches."""
        return sizes.rf_chains * sizes.inputs

    def power_w(self, power: Power, sizes: Sizes, bits: int | None, frontend: Frontend) -> float:
        """The power consumption in W. `bits` is None for unquantized phases."""
        sample_mhz = sizes.agility * sizes.band.width_mhz
        parts = self.tuned_parts(sizes)
        total = power.rf_chains(sizes.rf_chains, sample_mhz, frontend.adc_bits)
        total += power.elements(parts, bits if self.has_phases else 1)
        if sizes.agility > 1:
            total += parts * power.switching_pj * sample_mhz * 1e-6
        if frontend.amplifies_elements:
            total += sizes.rx.total * power.amplifier_w
        return total + power.fixed_w

    def memory(self, sizes: Sizes) -> Memory:
        """The memory that G and the solvers' copies of it take."""
        slots = sizes.weights * (6 * sizes.columns + 60) + 4 * sizes.agility * sizes.tx.total
        further = (sizes.snapshots - 1) * (8 * sizes.weights + 40 * sizes.columns) * sizes.columns
        further += 4 * sizes.snapshots * sizes.neighbours * (sizes.rx.total + sizes.agility * sizes.rf_chains)
        return {"system.agility": COMPLEX * slots, sizes.snapshots_key: COMPLEX * further}


class LoadedReceiver(Receiver):
    """A receiver whose elements load each other. `loading: false` gives the model that leaves that out."""

    is_loaded = True

    loading: Flag = True
    """Whether the elements load each other."""

    def as_designed(self, knows_loading: bool) -> Self:
        return self.model_copy(update={"loading": self.loading and knows_loading})

    def tuned_parts(self, sizes: Sizes) -> int:
        return sizes.rx.total

    def memory(self, sizes: Sizes) -> Memory:
        """Each slot's network is held a few times over, which also covers a few rounds of pilots."""
        networks = sizes.agility * (sizes.band.subcarriers if self.follows_band else 1)
        return super().memory(sizes) | {"receiver": COMPLEX * 24 * networks * sizes.rx.total**2}
