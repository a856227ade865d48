caption: What the coupling of eight dipoles costs, with their own pattern and four of their cell's states.
settings:
  realizations: 50
  channel: cdl
  channel.model: C
  band.carrier_ghz: 3.5
  system.rx: {count: 2, elements: [4, 1], size: [1.2, 0.5], pattern: table, pattern_path: dipole.csv}
  element: {response: table, path: cell.csv}
  scheme: {name: quantized, bits: 2, method: search}
x: {key: snr_db, values: [0, 10, 20], label: SNR (dB)}
curves:
  No coupling: {}
  Coupled, and designed for it: {impairments.rx_coupling.path: array.s8p}
  Coupled, designed without it: {impairments.rx_coupling.path: array.s8p, impairments.coupling_known: false}
metrics: [capacity, gain_db]
