"""Each key either reaches the design of the phases, or is listed here as one that cannot change it."""

import pytest
from key_samples import KEYS, option_settings, sample_value

from darisa.experiments.config.expansion import Expansion, Layer
from darisa.experiments.config.keys import is_within, section_of
from darisa.simulation.settings.channel_config import ChannelConfig
from darisa.simulation.settings.design_config import DesignConfig
from darisa.simulation.settings.scenario import Scenario

# With all of these on, the designer meets as much of the hardware and of the other senders as it can.
BUSY = {
    "optimizer": "capacity",
    "estimation": "pilots",
    "interference.count": 1,
    "band.subcarriers": 2,
    "impairments.settling_ns": 2.0,
    "budget.tx_power_dbm": 20.0,
    "budget.station_dbm": 40.0,
    "budget.path_loss_db": 90.0,
}
ONLY_MEASURED = (
    "realizations",
    "save_channel",
    "coherence_symbols",
    "link",
    "motion",
    "eavesdropper",
    "power",
    "band.time_share",
    "metrics",
    "accept",
)
# A design for all streams at once does not foresee the rates.
ONLY_SCHEDULED = ("detector", "modem", "frontend.sampling")


# Without these, a key plays no part at all.
NEEDS = {
    "adjacent.activity": {"adjacent.channels": 1},
    "budget.alpha": {"budget.p0_dbm": -80.0},
    "budget.station_dbm": {"direction": "downlink"},
    "budget.user_noise_figure_db": {"direction": "downlink"},
    "interference.neighbours": {"interference.iot_db": 3.0},
}


def design_inputs(settings):
    config = Expansion().asked(Layer(settings))
    if config.budget.is_on and "snr_db" not in settings:
        config = config.model_copy(update={"snr_db": config.budget_snr_db})
    return DesignConfig.of(config), ChannelConfig.of(config)


@pytest.mark.parametrize("scheduler", ["none", "proportional"])
def test_no_key_is_forgotten(scheduler):
    unseen = set()
    for key in KEYS:
        if section_of(key) in Scenario.model_fields:
            base = BUSY | {"scheduler": scheduler} | option_settings(key)
            changed = base | {key: sample_value(key)}
            base |= NEEDS.get(key, {})
            changed |= NEEDS.get(key, {})
            if key == "optimizer.relaxation":
                base["optimizer.backend"] = changed["optimizer.backend"] = "scs"
            if changed == base:
                base[key] = (
                    "other.py:draw" if key in ("channel.path", "channel.function") else KEYS[key].default
                )
            if design_inputs(base) == design_inputs(changed):
                unseen.add(key)
    listed = ONLY_MEASURED + ONLY_SCHEDULED if scheduler == "none" else ONLY_MEASURED
    assert unseen == {key for key in KEYS if any(is_within(key, parent) for parent in listed)}
