"""Keys that are each valid, and have no meaning together. docs/configuration.md sums them up."""

from collections.abc import Callable
from functools import partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from darisa.model.surfaces.element import MAX_SEARCHED_BITS
from darisa.simulation.settings.scenario import Scenario
from darisa.support.errors import InputError


class Rule(NamedTuple):
    key: str
    cause: str
    broken: Callable[[Scenario], object]


def _tx_changes(scenario: Scenario) -> bool:
    return scenario.system.tx.phases in ("agile", "optimized", "scrambled")


def _certified(scenario: Scenario) -> bool:
    return bool(scenario.optimizer and scenario.optimizer.bound)


def _lacks_gains(power_of: Callable[[Scenario], float | None], run: Scenario) -> bool:
    return power_of(run) is not None and not run.channel.has_gains and run.budget.path_loss_db is None


def _of_side(side: str) -> list[Rule]:
    end = attrgetter(f"system.{side}")
    return [
        Rule(
            f"impairments.{side}_coupling.load_ohm",
            "needs a Touchstone file as its path",
            lambda run: run.impairments.files[side].load_ohm and not run.impairments.files[side].path,
        ),
        Rule(
            f"system.{side}.pattern",
            "weights rays, so it needs channel=cdl, cell, paths or nearfield",
            lambda run: end(run).pattern != "isotropic" and not run.channel.has_rays,
        ),
        Rule(
            f"system.{side}.pattern_path",
            "goes with pattern=table, and only with it",
            lambda run: bool(end(run).pattern_path) != (end(run).pattern == "table"),
        ),
        Rule(
            f"system.{side}.pattern_loss_db",
            "needs pattern=table",
            lambda run: end(run).pattern_loss_db and end(run).pattern != "table",
        ),
        Rule(
            f"system.{side}.slants_deg",
            "two slants need an even number of DARISAs, at the receiver and for each user",
            lambda run: end(run).count // getattr(end(run), "users", 1) % end(run).polarizations,
        ),
        Rule(
            f"system.{side}.slants_deg",
            "should differ, as two elements at one place with one polarization are one element",
            lambda run: end(run).polarizations == 2 and abs(np.sin(np.diff(end(run).slants)).item()) < 1e-6,
        ),
        Rule(
            f"system.{side}.per_row",
            "should divide the number of DARISAs, at the receiver and for each user; two slants count as one",
            lambda run: end(run).panels // getattr(end(run), "users", 1) % (end(run).per_row or 1),
        ),
        Rule(
            f"system.{side}.pattern_boresight",
            "needs pattern=table",
            lambda run: end(run).pattern_boresight != "+z" and end(run).pattern != "table",
        ),
        Rule(
            f"system.{side}.size_mm",
            "needs band.carrier_ghz",
            lambda run: end(run).size_mm and not run.band.carrier_ghz,
        ),
    ]


def _not_in_downlink(key: str, cause: str, is_on: Callable[[Scenario], object]) -> Rule:
    return Rule(key, f"not with direction=downlink, as {cause}", lambda run: run.is_downlink and is_on(run))


DOWNLINK_RULES = [
    _not_in_downlink(
        "interference.count",
        "these interferers reach the surface and not the users; interference.iot_db raises the users' noise",
        lambda run: run.interference.count,
    ),
    _not_in_downlink(
        "adjacent.channels",
        "the users' own filters reject other channels",
        lambda run: run.adjacent.offsets.size,
    ),
    _not_in_downlink(
        "frontend.sampling",
        "the surface samples nothing; its filter is frontend.rejection_db",
        lambda run: run.frontend.filters and run.system.agility > 1,
    ),
    _not_in_downlink(
        "frontend.adc_bits",
        "the surface has DACs, which are taken as ideal",
        lambda run: run.frontend.adc_bits,
    ),
    _not_in_downlink(
        "system.tx.phases",
        "its users are ordinary receivers, whose phases are held",
        lambda run: run.system.tx.is_agile or run.system.tx.scrambles,
    ),
    _not_in_downlink(
        "link.modulation",
        "it counts the errors of the surface's own detectors",
        lambda run: run.link.modulation,
    ),
    _not_in_downlink(
        "eavesdropper.antennas",
        "the eavesdropper listens to the users",
        lambda run: run.eavesdropper.antennas,
    ),
    _not_in_downlink("optimizer.certificate", "it bounds an uplink at equal powers", _certified),
]


def _needing_polarizations(key: str) -> list[Rule]:
    is_on = attrgetter(key)
    return [
        Rule(
            key,
            "needs a channel with both polarizations, which a matrix file does not have",
            lambda run: is_on(run) and not run.channel.is_polarized,
        ),
        Rule(
            key,
            "is not modelled for receiver=dma and parasitic, whose elements load each other",
            lambda run: is_on(run) and run.receiver.is_loaded,
        ),
    ]


SLANT_KEYS = ("system.rx.slants_deg", "system.tx.slants_deg", "system.tx.random_slant")


def _not_with_statistics(key: str, cause: str, is_on: Callable[[Scenario], object]) -> Rule:
    return Rule(
        key, f"not with estimation=statistics, as {cause}", lambda run: run.estimation.fadings and is_on(run)
    )


STATISTICS_RULES = [
    _not_with_statistics(
        "channel",
        "a matrix from a file or a function has no known statistics",
        lambda run: not run.channel.moves,
    ),
    _not_with_statistics(
        "optimizer",
        "sdr and elementwise design for one channel only",
        lambda run: run.optimizer and not run.optimizer.supports_wideband,
    ),
    _not_with_statistics("optimizer.certificate", "it covers one channel only", _certified),
    _not_with_statistics(
        "impairments.csi_nmse_db",
        "no channel is estimated",
        lambda run: run.impairments.csi_nmse_db is not None,
    ),
    _not_with_statistics(
        "system.tx.phases", "scrambling needs the channel itself", lambda run: run.system.tx.scrambles
    ),
    _not_with_statistics(
        "band.design",
        "the network of receiver=parasitic changes over the band; set it to centre",
        lambda run: run.receiver.follows_band and run.band.subcarriers > 1 and run.band.design == "band",
    ),
]


RULES = [
    *DOWNLINK_RULES,
    *STATISTICS_RULES,
    *(rule for key in SLANT_KEYS for rule in _needing_polarizations(key)),
    Rule(
        "optimizer",
        "a value is required unless the scheme is random or digital",
        lambda run: run.optimizer is None and run.scheme.optimizes,
    ),
    Rule(
        "system.tx.phases",
        "a digital receiver needs random or zero, as it samples once a symbol and optimizes nothing",
        lambda run: not run.receiver.switched and _tx_changes(run),
    ),
    Rule(
        "system.tx.phases",
        "estimation=pilots needs random or zero, as pilots measure one setting of them",
        lambda run: run.estimation.sends_pilots and _tx_changes(run),
    ),
    Rule(
        "impairments.csi_nmse_db",
        "estimation=pilots makes its own error, so leave this out",
        lambda run: run.estimation.sends_pilots and run.impairments.csi_nmse_db is not None,
    ),
    Rule(
        "estimation.symbols",
        "should be a multiple of system.tx.count",
        lambda run: run.estimation.pilot_symbols % run.system.tx.count,
    ),
    Rule(
        "coherence_symbols",
        "should be above estimation.symbols + system.tx.count, which the pilots take",
        lambda run: run.coherence_symbols and run.coherence_symbols <= run.pilot_symbols,
    ),
    Rule(
        "impairments.settling_ns",
        "should be shorter than a slot, 1 / (system.agility · band.width_mhz)",
        lambda run: run.settled_share <= 0,
    ),
    Rule(
        "power.chain_w",
        "an RF chain should consume some power, here or in power.adc_w_per_mhz",
        lambda run: run.power.rf_chains(1, 1) == 0,
    ),
    Rule(
        "system.tx.users",
        "should divide system.tx.count",
        lambda run: run.system.tx.count % run.system.tx.users,
    ),
    Rule(
        "system.tx.power_db",
        "should list one power for each of system.tx.users",
        lambda run: run.system.tx.power_db is not None and len(run.system.tx.power_db) != run.system.tx.users,
    ),
    Rule(
        "system.tx.phases",
        "optimized does not cover sum_rate, min_rate or known interferers",
        lambda run: (
            run.system.tx.phases == "optimized"
            and run.optimizer
            and (run.optimizer.per_user or (run.interference.count and run.interference.known))
        ),
    ),
    Rule(
        "band.subcarriers",
        "optimizer=sdr and elementwise cover one; set band.design=centre or choose another optimizer",
        lambda run: (
            run.optimizer
            and not run.optimizer.supports_wideband
            and run.band.subcarriers > 1
            and run.band.design == "band"
        ),
    ),
    Rule(
        "optimizer.certificate",
        "covers one subcarrier and no interferers",
        lambda run: _certified(run) and (run.band.subcarriers > 1 or run.has_interferers),
    ),
    Rule(
        "band.squint",
        "needs band.carrier_ghz, and rays: channel=cdl, cell, paths or nearfield",
        lambda run: run.band.squint and not (run.band.carrier_ghz and run.channel.has_rays),
    ),
    Rule(
        "band.carrier_ghz",
        "should lie above half of band.width_mhz",
        lambda run: run.band.carrier_ghz and run.band.carrier_ghz * 2000 <= run.band.width_mhz,
    ),
    Rule(
        "link.waveform",
        "ofdm needs link.modulation",
        lambda run: run.link.waveform == "ofdm" and not run.link.modulation,
    ),
    Rule(
        "link.waveform",
        "ofdm simulates the integrating sampler, so it does not cover frontend.sampling=filter",
        lambda run: run.link.waveform == "ofdm" and run.frontend.filters and run.system.agility > 1,
    ),
    Rule(
        "optimizer.certificate",
        "bounds all streams at once, with noise at the RF chains; it covers no scheduler or element "
        "amplifiers",
        lambda run: _certified(run) and (run.scheduler != "none" or run.frontend.amplifies_elements),
    ),
    Rule(
        "frontend.amplifiers",
        "element needs a line behind each element, which receiver=dma and parasitic do not have",
        lambda run: run.frontend.amplifies_elements and run.receiver.is_loaded,
    ),
    Rule(
        "optimizer.certificate",
        "covers independent weights, which receiver=dma and parasitic do not have",
        lambda run: _certified(run) and run.receiver.is_loaded,
    ),
    Rule(
        "link.waveform",
        "ofdm takes weights that are the same over the band, which those of receiver=parasitic are not",
        lambda run: run.link.waveform == "ofdm" and run.receiver.follows_band and run.band.subcarriers > 1,
    ),
    Rule(
        "scheme.bits",
        "a search through a network takes at most 12",
        lambda run: (
            run.receiver.is_loaded and run.scheme.searches and (run.scheme.grid_bits or 0) > MAX_SEARCHED_BITS
        ),
    ),
    Rule(
        "element.path",
        "goes with element.response=table, and only with it",
        lambda run: bool(run.element.path) != (run.element.response == "table"),
    ),
    Rule(
        "element.parameter",
        "needs element.path",
        lambda run: run.element.parameter and not run.element.path,
    ),
    Rule(
        "element.response",
        "a table has no continuous phases; use scheme=quantized",
        lambda run: run.element.response == "table" and run.scheme.optimizes and not run.scheme.grid_bits,
    ),
    Rule(
        "scheme.bits",
        "a search over the states of a lossy element takes at most 12",
        lambda run: (
            not run.element.is_ideal
            and run.scheme.searches
            and (run.scheme.grid_bits or 0) > MAX_SEARCHED_BITS
        ),
    ),
    Rule(
        "optimizer.certificate",
        "covers ideal elements only",
        lambda run: _certified(run) and not run.element.is_ideal,
    ),
    Rule(
        "optimizer.certificate",
        "bounds phases, and receiver=selection has none",
        lambda run: _certified(run) and not run.receiver.has_phases,
    ),
    Rule(
        "system.tx.phases",
        "optimized on a grid needs a receiver with phases",
        lambda run: run.scheme.grid_bits and not run.receiver.has_phases,
    ),
    Rule(
        "impairments.coupling_ends",
        "leaves out an end that has a coupling file",
        lambda run: any(
            source.path and not run.impairments.couples(side)
            for side, source in run.impairments.files.items()
        ),
    ),
    *(
        Rule(
            key,
            "needs real gains: channel=cell, paths, file or custom, or else budget.path_loss_db",
            partial(_lacks_gains, attrgetter(key)),
        )
        for key in ("budget.station_dbm", "budget.tx_power_dbm")
    ),
    Rule(
        "budget.station_dbm",
        "a value is required for a downlink in channel=cell, such as 40",
        lambda run: run.is_downlink and run.channel.has_sectors and not run.budget.is_on,
    ),
    Rule(
        "budget.tx_power_dbm",
        "a value is required for the users' pilots; a handset has 23",
        lambda run: run.budget.is_on and run.estimation.sends_pilots and run.budget.tx_power_dbm is None,
    ),
    Rule(
        "budget.tx_power_dbm",
        "a value is required for channel=cell, whose users differ in their path loss; a handset has 23",
        lambda run: run.channel.has_sectors and not run.budget.is_on,
    ),
    Rule(
        "band.carrier_ghz",
        "should lie between 0.5 and 100 GHz for channel=cell, as TR 38.901 covers no other",
        lambda run: run.channel.has_sectors and not 0.5 <= (run.band.carrier_ghz or 1) <= 100,
    ),
    Rule(
        "budget.p0_dbm",
        "and budget.target_snr_db are two kinds of power control; give one of them",
        lambda run: run.budget.p0_dbm is not None and run.budget.target_snr_db is not None,
    ),
    Rule(
        "motion",
        "matrices from a file or a function cannot move",
        lambda run: run.motion.is_on and not run.channel.moves,
    ),
    Rule(
        "motion.speed_mps",
        "needs band.carrier_ghz",
        lambda run: run.motion.speed_mps and not run.band.carrier_ghz,
    ),
    Rule(
        "motion.hold_ms",
        "should last longer than the pilots, whose symbols each take band.subcarriers / band.width_mhz",
        lambda run: run.block_symbols and run.block_symbols <= run.pilot_symbols,
    ),
    Rule(
        "band.carrier_ghz",
        "a value is required for channel=cell, and for nearfield with channel.distance_m or over a band",
        lambda run: run.channel.needs_carrier(run.band) and not run.band.carrier_ghz,
    ),
    Rule(
        "system.tx.phases",
        "scrambled needs more elements on a transmit DARISA than its 2·K·N·F real equations",
        lambda run: (
            run.system.tx.scrambles
            and run.system.tx.per_darisa
            <= 2 * run.system.agility * run.system.rx.count * run.band.subcarriers
        ),
    ),
    Rule(
        "link.waveform",
        "ofdm does not cover scrambled phases or an eavesdropper",
        lambda run: run.link.waveform == "ofdm" and (run.system.tx.scrambles or run.eavesdropper.antennas),
    ),
    Rule(
        "eavesdropper.antennas",
        "needs a draw of its own, which channel=file and a link budget do not give",
        lambda run: run.eavesdropper.antennas and (run.channel.holds_all_users or run.budget.is_on),
    ),
    Rule(
        "eavesdropper.snr_db",
        "needs eavesdropper.antennas",
        lambda run: run.eavesdropper.snr_db is not None and not run.eavesdropper.antennas,
    ),
    *(rule for side in ("rx", "tx") for rule in _of_side(side)),
]


def check_combinations(scenario: Scenario) -> None:
    for key, cause, broken in RULES:
        if broken(scenario):
            raise InputError(f"{key}: {cause}")
    if refusal := scenario.receiver.refusal(scenario.system.rx, scenario.impairments, scenario.element):
        raise InputError(refusal)
