"""The keys whose sample value is refused when it is given alone, with words that the refusal must have."""


def by_key(keys_by_words):
    """A star stands for both ends."""
    return {
        key.replace("*", end): words
        for words, keys in keys_by_words.items()
        for key in keys.split()
        for end in ("rx", "tx")
    }


CELL = (
    "channel.scenario channel.site_distance_m channel.indoor channel.high_loss channel.active "
    "channel.delay_spread_ns"
)
MATRIX = "channel.delays channel.axes channel.order"
REFUSED = by_key(
    {
        "needs band.carrier_ghz": "system.*.size_mm band.squint motion.speed_mps",
        "band.carrier_ghz: a value is required": "channel.distance_m",
        "weights rays": "system.*.pattern",
        "goes with": "system.*.pattern_path element.path",
        "needs pattern=table": "system.*.pattern_loss_db system.*.pattern_boresight",
        "no element has a slant": "channel.xpr_db",
        "budget.tx_power_dbm: a value is required": CELL,
        "has no variable": "channel.variable channel.imaginary",
        "expected (64, 192)": MATRIX,
        "has nothing for channel.transmitter": "channel.transmitter channel.receiver",
        "has 1 station": "channel.station",
        "channel.losses": "channel.losses",
        "No such file": "channel.params_path impairments.*_coupling.path",
        "needs the Touchstone file": "receiver.loading receiver.feed",
        "needs optimizer.backend=scs": "optimizer.relaxation",
        "the elements do not couple": "impairments.coupling_ends impairments.coupling_known",
        "it has no path": "impairments.*_coupling.variable impairments.*_coupling.order",
        "needs a Touchstone file": "impairments.*_coupling.load_ohm",
        "link.modulation": "link.symbols link.waveform",
        "it is for direction=downlink": "budget.station_dbm budget.user_noise_figure_db power.pa_efficiency",
        "has one subcarrier": "band.design",
        "needs real gains": "budget.tx_power_dbm",
        "there is no link budget": "budget.noise_figure_db budget.target_snr_db budget.alpha "
        "budget.traced_dbm budget.path_loss_db budget.aperture_limit",
        "keeps all users at full power": "budget.p0_dbm",
        "motion.speed_mps: a value is required": "motion.delay_ms motion.hold_ms",
        "motion.hold_ms is 0": "motion.instants",
        "interference.count is 0": "interference.inr_db interference.offset interference.known",
        "nobody sends in another channel": "frontend.rejection_db",
        "adjacent.channels is 0": "adjacent.activity",
        "interference.iot_db is not set": "interference.neighbours",
        "needs eavesdropper.antennas": "eavesdropper.snr_db",
        "needs element.path": "element.parameter",
        "the elements are ideal": "element.known",
        "frontend.adc_bits is not set": "power.adc_reference_bits",
        "metrics.function is not set": "metrics.options",
    }
)
# Where a way in differs. `darisa choose` has a pattern, pilots, a scheduler and a band of its own.
DIFFERENCES = {
    "through_figure": {"output_dir": "is for `darisa run`"},
    "through_choose": by_key(
        {
            "stored": "adjacent.activity frontend.rejection_db system.*.pattern "
            "band.design budget.path_loss_db",
            "choose takes this as --tdd": "band.time_share",
            "choose always has an uplink": "direction",
            "choose sets this itself": "system.agility system.rx.count system.rx.elements system.rx.size "
            "system.rx.size_mm output_dir receiver receiver.tilt_deg receiver.loss_db receiver.loading "
            "receiver.coupling receiver.loss receiver.index receiver.index_error receiver.feed",
            "two slants need an even number": "system.*.slants_deg",
            "one power for each": "system.tx.power_db",
            "weights rays": f"{MATRIX} channel.xpr_db channel.spread_deg channel.c1 "
            "channel.c2 channel.clusters channel.function channel.options channel.variable channel.imaginary",
            "a cell's path loss needs it": CELL,
            "choose samples the links itself": "channel.links",
            "band.carrier_ghz: a value is required": "channel.rice_db",
            "and no interferers": "optimizer.certificate",
            "power: needs a ray file": "budget.tx_power_dbm",
            "makes its own error": "impairments.csi_nmse_db",
        }
    ),
}
