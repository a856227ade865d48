caption: >-
  Six users in Munich at 3.5 GHz, 10 MHz and 10 dBm, on a vertical surface and on one with slants of ±45°. Each kind keeps its
  elements and RF chains, so the cross-polarized surface is half as wide. The DARISA has two RF chains at K = 3, and
  like the eight subarrays 128 elements. There are eight columns of eight elements, and sixteen digital antennas. The
  phases are continuous, the channel is known, and the network has no loss. Map data © OpenStreetMap contributors, ODbL.
settings:
  realizations: 100
  channel: {name: paths, path: <example>/munich_polarized.csv, rx_orientation_deg: [60, 0, 0]}
  budget.tx_power_dbm: 10
  system.tx: {count: 6, users: 6, elements: [1, 1], size: [0.5, 0.5]}
x:
  key: system
  values:
    - {rx.slants_deg: [0.0], tx.random_slant: false}
    - {rx.slants_deg: [0.0], tx.random_slant: true}
    - {rx.slants_deg: [45.0, -45.0], tx.random_slant: false}
    - {rx.slants_deg: [45.0, -45.0], tx.random_slant: true}
  ticks: ["0°,\nupright", "0°,\nslanted", "±45°,\nupright", "±45°,\nslanted"]
  label: The surface's slants, and the handsets
curves:
  DARISA: {system.rx: {count: 2, elements: [8, 8], size: [4, 4]}}
  Subarrays: {system.agility: 1, system.rx: {count: 8, elements: [2, 8], size: [1, 4]}}
  Columns: {receiver: columns, system.rx: {count: 8, elements: [1, 8], size: [0.5, 4]}}
  Digital: {receiver: digital, system.rx: {count: 16, elements: [1, 1], size: [0.5, 0.5]}}
metrics: [sum_rate, min_rate]
