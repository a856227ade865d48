"""The step after the draw: the power of each user and interferer, from the gain of its channel."""

from dataclasses import replace

import numpy as np

from darisa.model.propagation.channel import Channel
from darisa.model.signals.sources import Sources
from darisa.support.validation import Settings


class PowerControl(Settings):
    """What each source sends, in units of the nominal power of a stream."""

    user_powers: tuple[float, ...]
    subcarriers: int = 1  # which a channel in motion has at time 0
    equalizes: bool = False  # whether each user's gain is divided out
    has_link_budget: bool = False
    path_gain: float = 1.0  # on top of the channel's own
    max_level: float | None = None  # of the received power, above which a user turns its own down
    open_loop_power: float | None = None  # under fractional power control, at a gain of 1
    alpha: float = 0.0
    # At which the first interferers are received. Any further ones keep their own; None leaves all out.
    interferer_levels: tuple[float, ...] | None = None
    named_offsets: tuple[int, ...] = ()  # of those that `interference.count` asks for
    passed: float = (
        1.0  # the share of the power in another channel that a filter at the elements lets through
    )

    def of_users(self) -> "PowerControl":
        """The same without the interferers."""
        return self.model_copy(update={"interferer_levels": None, "named_offsets": (), "passed": 1.0})

    def __call__(self, channel: Channel) -> Channel:
        """The channel with each source's columns at its power, and with the table of its `sources`."""
        if self.interferer_levels is None:
            channel = replace(channel, interferers=None, coupled_interferers=None)
        sources = self._sources(channel)
        users, interferers = np.split(np.sqrt(sources.powers), [len(self.user_powers)])
        plain, coupled = (
            None if columns is None else interferers * columns
            for columns in (channel.interferers, channel.coupled_interferers)
        )
        scaled = channel.with_amplitudes(users)
        return replace(scaled, interferers=plain, coupled_interferers=coupled, sources=sources)

    def _sources(self, channel: Channel) -> Sources:
        gains = self._user_gains(channel)
        controlled = self.sent(gains) if self.has_link_budget else 1 / gains
        powers = controlled * self.user_powers
        users = len(gains)
        is_at_limit = controlled >= self.path_gain if self.has_link_budget else None
        if channel.interferers is None or self.interferer_levels is None:
            return Sources(np.full(users, "user"), gains, powers, np.zeros(users, int), is_at_limit)
        count = channel.interferers.shape[-1]
        interferer_gains = np.ones(count) if channel.interferer_gains is None else channel.interferer_gains
        scaled = len(self.interferer_levels)
        interferer_powers = np.append(
            self.interferer_levels / interferer_gains[:scaled], np.ones(count - scaled)
        )
        adjacent = () if channel.adjacent_offsets is None else channel.adjacent_offsets
        counts = [
            users,
            len(self.named_offsets),
            count - len(self.named_offsets) - len(adjacent),
            len(adjacent),
        ]
        kinds = np.repeat(["user", "interferer", "neighbour", "adjacent"], counts)
        offsets = np.zeros(len(kinds), int)
        offsets[kinds == "interferer"] = self.named_offsets
        offsets[kinds == "adjacent"] = adjacent
        every_power = np.append(powers, interferer_powers) * np.where(offsets, self.passed, 1)
        return Sources(kinds, np.append(gains, interferer_gains), every_power, offsets, is_at_limit)

    def sent(self, gains: np.ndarray) -> np.ndarray:
        """What users with these gains to their own station send under a link budget."""
        asked = np.inf if self.open_loop_power is None else self.open_loop_power * gains**-self.alpha
        return np.minimum(np.minimum(1.0, asked) * self.path_gain, (self.max_level or np.inf) / gains)

    def _user_gains(self, channel: Channel) -> np.ndarray:
        """Each user's mean power per entry at time 0. It is 1 for a normalized model, and for no signal."""
        users = len(self.user_powers)
        if not (self.has_link_budget or self.equalizes):
            return np.ones(users)
        matrix = channel.part(slice(self.subcarriers)).matrix()
        by_user = matrix.reshape(-1, users, matrix.shape[-1] // users)
        gains = (np.abs(by_user) ** 2).mean(axis=(0, 2))
        return np.where(gains > 0, gains, 1)
