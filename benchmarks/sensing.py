"""Finding rays: six users in Munich, two DARISAs of 8×8 at λ/2, and 24 pilots."""

from common import ROOT, Table, simulation, sized, timed

CITY = {"channel": "paths", "channel.path": str(ROOT / "docs/example/munich.csv"), "channel.reverse": True}
USERS = {
    "system.rx.size": [4, 4],
    "system.tx.elements": [1, 1],
    "system.tx.users": 6,
    "optimizer": "capacity",
}
COUNT = sized(100, 1)

if __name__ == "__main__":
    with Table() as table:
        known = simulation((8, 8), **CITY, **USERS)
        sensed = simulation((8, 8), **CITY, **USERS, **{"estimation": "pilots", "estimation.prior": "rays"})
        rates = [
            sum(run.realize(index)[1].row["capacity"] for index in range(COUNT)) for run in (known, sensed)
        ]
        table.row("capacity kept", f"{rates[1] / rates[0]:.1%}", "95%", rates[1] >= 0.95 * rates[0])
        seconds = sum(timed(sensed.acquire_csi, index, sensed.draw(index))[1] for index in range(COUNT))
        each = 1000 * seconds / COUNT / 6
        table.row("sounding and finding the rays", f"{each:.1f} ms a user", "10 ms", each <= 10)
