"""Warnings about a run's results, for the command line and the API alike."""

from darisa.optimizers import Optimizer
from darisa.results.run_folder import Results
from darisa.results.summary import NO_SIGNAL_DB, shortfalls


def remarks(results: Results, optimizer: Optimizer | None) -> list[str]:
    count = len(results["status"])
    found = [
        f"{status} in {times} of {count} realizations (column status)"
        for status, times in shortfalls(results).items()
    ]
    if silent := int((~(results["gain_db"] > NO_SIGNAL_DB)).sum()):
        found.append(
            f"the mean gain_db leaves out {silent} of {count} realizations, in which nothing is received"
        )
    if optimizer:
        found += optimizer.below_random(results["capacity"].mean(), results["capacity_random"].mean())
    return found
