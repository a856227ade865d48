"""Step 2: what the designer gets to know of a channel."""

from darisa.model.composite import Channel
from darisa.model.hardware import estimate
from darisa.schemes import Link
from darisa.simulation.designing import Designing
from darisa.simulation.hardware import couple, folded
from darisa.simulation.sounding import Sounder
from darisa.simulation.streams import preset_phases, stream


class Observer:
    """Keeps what the realizations share, such as the pilot patterns."""

    def __init__(self, designing: Designing) -> None:
        self.designing = designing
        self.sounder = Sounder(designing) if designing.estimation["name"] == "pilots" else None

    def __call__(self, index: int, channel: Channel) -> tuple[Link, dict[str, float]]:
        """The designer's view of realization `index`, and the columns that say how good it is."""
        designing = self.designing
        seed, system, impairments = designing.seed, designing.system, designing.impairments
        channel, columns = couple(channel, impairments, system), {}
        tx_phases = preset_phases(seed, system, index)
        if self.sounder:
            channel, columns["nmse_db"] = self.sounder(index, channel, tx_phases)
        elif impairments.csi_nmse_db is not None:
            channel = estimate(channel, impairments.csi_nmse_db, stream(seed, index, "estimate"))
        channel, interference = channel.centre() if designing.centre_only else channel, None
        if channel.interferers is not None and designing.interference.count and designing.interference.known:
            folding = designing.interferer_amplitude * designing.interference.folding(system.agility)
            interference = folded(channel.interferers, folding, system.rx.count)
        both_ends, users = system.tx.phases == "optimized", system.tx.users
        return Link(
            channel,
            tx_phases,
            system.rx.count,
            designing.snr_db,
            both_ends,
            users,
            interference,
            designing.element,
        ), columns
