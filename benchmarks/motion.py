"""The cost of motion against the instants that are measured."""

from common import Table, sized, timed

import darisa

HELD = {"motion.speed_mps": 10, "motion.hold_ms": 5, "band.carrier_ghz": 3.5, "realizations": sized(10, 1)}

if __name__ == "__main__":
    with Table() as table:
        for channel in ("isotropic", "cdl", "nearfield"):
            runs = [
                HELD | {"channel": channel, "motion.instants": count}
                for count in sized((1, 16, 160), (1, 2, 3))
            ]
            _, few, many = (timed(darisa.run, settings)[1] for settings in runs)  # the first warms up
            result = f"{few * 100:.0f} to {many * 100:.0f} ms a realization, {many / few:.1f}×"
            table.row(f"`{channel}`, 16 to 160 instants", result, "11×", many <= 11 * few)
