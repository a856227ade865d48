"""Pilots, rates and bandwidth at Fig. 8's setting, on one thread."""

from common import Table, simulation, timed


def pilots(table: Table) -> None:
    seconds = []
    for estimation in ("perfect", "pilots"):
        run = simulation((8, 8), estimation=estimation)
        channels = [run.draw(index) for index in range(300)]
        run.observe(0, channels[0])  # designs the patterns
        seconds.append(timed(list, map(run.observe, range(300), channels))[1] / 300)
    added = (seconds[1] - seconds[0]) * 1e3
    table.row("Estimating, per realization, N_r=64", f"{added:.2f} ms", "1 ms", added < 1)
    for name, settings in (("free", {}), ("2-bit", {"scheme": "quantized"})):
        _, took = timed(simulation((16, 16), estimation="pilots", **settings).observe.sounder.plan, 0)
        table.row(f"Designing {name} pilot patterns, N_r=256", f"{took:.2f} s", "5 s", took < 5)


if __name__ == "__main__":
    with Table() as table:
        pilots(table)
