"""The time of a downlink's realization against that of the same uplink."""

from cell import AS_CHOOSE, CELL, seconds
from common import Table

SIX = {
    "system.tx": {"count": 6, "users": 6, "elements": [1, 1]},
    "optimizer": "sum_rate",
    "detector": "lmmse",
}
CASES = {
    "the default run": {},
    "six users": SIX,
    "six users and a digital array": SIX | {"receiver": "digital"},
    "six users and the scheduler": SIX | {"scheduler": "proportional", "modem": "nr"},
    "a cell, with pilots and the scheduler": CELL
    | AS_CHOOSE
    | {"adjacent.channels": 0, "frontend.sampling": "integrate"},
}

if __name__ == "__main__":
    with Table() as table:
        for name, settings in CASES.items():
            sending = {"direction": "downlink", "system.agility": 3}
            sending |= {"budget.station_dbm": 40} if "budget" in settings else {}
            up, down = seconds(settings), seconds(settings | sending)
            table.row(
                name, f"{1e3 * down:.1f} against {1e3 * up:.1f} ms, {down / up:.2f}×", "2×", down <= 2 * up
            )
