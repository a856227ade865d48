"""Make array.s8p and dipole.csv with NEC-2 (the program nec2c), and cell.csv from a circuit.

Eight dipoles lie along y, side by side along x, 0.3 wavelengths apart at 3.5 GHz.
"""

import re
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

WAVELENGTH = 0.299792458 / 3.5
HALF_LENGTH, RADIUS, PITCH = 0.235 * WAVELENGTH, 0.002 * WAVELENGTH, 0.3 * WAVELENGTH
PORTS, SEGMENTS, OHMS = 8, 21, 50
FREQUENCIES_GHZ = (3.4, 3.45, 3.5, 3.55, 3.6)


def nec(dipoles, driven, ghz, request):
    """What NEC-2 prints with one volt on one dipole, and the others shorted."""
    ends = [f"{x:.6f} {-HALF_LENGTH:.6f} 0 {x:.6f} {HALF_LENGTH:.6f} 0" for x in PITCH * np.arange(dipoles)]
    wires = [f"GW {tag} {SEGMENTS} {each} {RADIUS:.6f}" for tag, each in enumerate(ends, 1)]
    drive = f"EX 0 {driven + 1} {SEGMENTS // 2 + 1} 0 1 0"
    with TemporaryDirectory() as folder:
        cards = ["CE", *wires, "GE 0", f"FR 0 1 0 0 {1000 * ghz:g} 0", drive, request, "EN\n"]
        Path(folder, "in").write_text("\n".join(cards))
        subprocess.run(["nec2c", "-i", "in", "-o", "out"], cwd=folder, check=True)
        return Path(folder, "out").read_text()


def rows_after(title, printed):
    return [line.split() for line in printed.split(title)[1].splitlines() if re.match(r" +-?\d", line)]


network = ["! Eight dipoles, 0.3 wavelengths apart at 3.5 GHz, solved by NEC-2", f"# GHz S RI R {OHMS}"]
for ghz in FREQUENCIES_GHZ:
    currents = [rows_after("CURRENTS AND LOCATION", nec(PORTS, port, ghz, "XQ")) for port in range(PORTS)]
    feeds = np.array([each[SEGMENTS // 2 :: SEGMENTS][:PORTS] for each in currents])
    admittances = OHMS * (feeds[..., -4:-2].astype(float) @ [1, 1j]).T
    scattering = np.linalg.solve(np.eye(PORTS) + admittances, np.eye(PORTS) - admittances)
    lines = [" ".join(f"{s.real:.5f} {s.imag:.5f}" for s in four) for four in scattering.reshape(-1, 4)]
    network.append(f"{ghz} " + "\n ".join(lines))
Path("array.s8p").write_text("\n".join(network) + "\n")

pattern = rows_after("RADIATION PATTERNS", nec(1, 0, 3.5, "RP 0 19 24 1000 0 0 10 15"))
rows = [f"{float(row[0]):g},{float(row[1]):g},{max(float(row[4]), -60):g}" for row in pattern]
Path("dipole.csv").write_text("\n".join(["theta_deg,phi_deg,gain_dbi", *rows]) + "\n")

# A made-up phase shifter: the reflection of a lossy varactor and a coil in series, beside a second coil.
rows = ["bias_v,frequency_ghz,amplitude,phase_deg"]
for volts in range(12):
    for ghz in FREQUENCIES_GHZ:
        omega, farads = 2e9 * np.pi * ghz, 1.1e-12 / (1 + volts / 5) ** 0.8
        load = 1 / (1 / (1.5 + 1j * omega * 2.2e-9 + 1 / (1j * omega * farads)) + 1 / (1j * omega * 1e-9))
        weight = (load - OHMS) / (load + OHMS)
        rows.append(f"{volts},{ghz},{abs(weight):.3f},{np.angle(weight, deg=True):.1f}")
Path("cell.csv").write_text("\n".join(rows) + "\n")
