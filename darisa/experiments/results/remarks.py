"""A description of a run, and warnings about its results, for the command line and the API alike."""

import numpy as np

from darisa.experiments.results.run_folder import Results
from darisa.experiments.results.summary import counted, shortfalls
from darisa.model.hardware.emission import ACLR_LIMIT_DB, ACLR_LIMIT_GHZ, MILLIMETRE_ACLR_DB
from darisa.simulation.settings.scenario import Scenario
from darisa.support.messages import plural


def description(results: Results, config: Scenario) -> str:
    """What the run simulates, in one line: the element spacing, the SNR per element and the band."""
    pitches = dict.fromkeys(f"{pitch:.3g}" for pitch in config.system.rx.pitches)
    band = config.band
    parts = [
        f"receive elements {' by '.join(pitches)} wavelengths apart" if pitches else "one receive element"
    ]
    if "element_snr_db" in results:  # which older runs lack
        together = " from all users together" if config.system.tx.users > 1 else ""
        parts.append(f"mean SNR per element {counted('element_snr_db', results).mean():.1f} dB{together}")
    shape = "taken as flat" if band.subcarriers == 1 else f"on {band.subcarriers} subcarriers"
    return "; ".join([*parts, f"{band.width_mhz:g} MHz {shape}" if config.has_real_band else "narrowband"])


def remarks(results: Results, config: Scenario) -> list[str]:
    count = len(results["status"])
    found = [
        f"{status} in {times} of {plural(count, 'realization')} (column status)"
        for status, times in shortfalls(results).items()
    ]
    if silent := int(np.isnan(results["gain_db"]).sum()):
        left_out = f"{silent} of {plural(count, 'realization')}"
        found.append(f"the mean gain_db leaves out {left_out}, in which nothing is received")
    is_low_band = (config.band.carrier_ghz or 0) <= ACLR_LIMIT_GHZ
    limit_db, where = (ACLR_LIMIT_DB, "below") if is_low_band else (MILLIMETRE_ACLR_DB, "above")
    if config.is_downlink and counted("aclr_db", results).mean() < limit_db:
        found.append(
            f"switching leaks into the adjacent channels: the ACLR is below the {limit_db:g} dB that a "
            f"base station {where} 7 GHz must reach; hold the phases with system.agility=1, or assume a "
            "filter behind each element with frontend.rejection_db"
        )
    if config.optimizer:
        found += config.optimizer.below_random(results["capacity"].mean(), results["capacity_random"].mean())
    return found
