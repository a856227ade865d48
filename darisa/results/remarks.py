"""What a user should be told of a run's results, on the command line and in a notebook alike."""

from darisa.optimizers import Optimizer
from darisa.results.run_folder import Results
from darisa.results.summary import SILENT_DB, shortfalls


def remarks(results: Results, optimizer: Optimizer | None) -> list[str]:
    count = len(results["status"])
    found = [
        f"{status} in {times} of {count} realizations (column status)"
        for status, times in shortfalls(results).items()
    ]
    if silent := int((~(results["gain_db"] > SILENT_DB)).sum()):
        found.append(
            f"the mean gain_db leaves out {silent} of {count} realizations, in which nothing is heard"
        )
    if optimizer:
        found += optimizer.below_random(results["capacity"].mean(), results["capacity_random"].mean())
    return found
