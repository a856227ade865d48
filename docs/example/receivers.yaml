caption: The cheapest receiver that gives six walking users in Munich 100 Mbit/s together, shared fairly.
settings:
  realizations: 10
  channel: paths
  channel.path: munich.csv
  channel.rx_orientation_deg: [60, 0, 0]
  system.tx: {count: 6, users: 6, elements: [1, 1]}
  budget: {tx_power_dbm: 10, target_snr_db: 10}
  motion: {speed_mps: 1.4, hold_ms: 20, instants: 4}
  estimation: {name: pilots, symbols: 192}
  impairments.insertion_loss_db: 3
  scheme: {name: quantized, bits: 2, method: search}
  modem: nr
  scheduler: proportional
  frontend.sampling: filter
curves:
  DARISA: {}
  Subarrays: {system.agility: 1}
  Digital: {receiver: digital, system.rx.elements: [1, 1]}
  Columns: {receiver: columns, system.rx.elements: [1, 4]}
grid:
  DARISA:
    - {key: system.rx.count, values: [1, 2], label: N}
    - {key: system.agility, values: [2, 3, 4], label: K}
    - &surfaces {key: system.rx.elements, values: [[8, 4], [8, 8]], ticks: [32 elements, 64 elements]}
  Subarrays:
    - {key: system.rx.count, values: [1, 2, 3, 4], label: N}
    - *surfaces
  Digital: &fixed
    - {key: system.rx.count, values: [2, 3, 4, 5, 6, 8], label: N}
  Columns: *fixed
metrics: [rate_mbps]
cost: power_w
require: 100
