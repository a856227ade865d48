caption: The cheapest receiver that gives six walking users in Munich 200 Mbit/s together.
settings:
  realizations: 20
  channel: paths
  channel.path: munich.csv
  channel.reverse: true
  channel.rx_orientation_deg: [60, 0, 0]
  channel.links: sample
  system.tx: {count: 6, users: 6, elements: [1, 1]}
  budget: {tx_power_dbm: 10, target_snr_db: 10}
  motion: {speed_mps: 1.4, hold_ms: 20, instants: 4}
  estimation: {name: pilots, symbols: 192, prior: rays}
  impairments.insertion_loss_db: 3
  scheme: {name: quantized, bits: 2, method: search}
  optimizer: capacity
curves:
  DARISA: {}
  Subarrays: {system.agility: 1}
  Digital: {receiver: digital, system.rx: {elements: [1, 1], size: [0.5, 0.5]}}
grid:
  DARISA:
    - {key: system.rx.count, values: [1, 2], label: N}
    - {key: system.agility, values: [2, 3, 4, 5], label: K}
    - &surfaces
      key: system.rx
      values:
        - {elements: [8, 4], size: [4, 2]}
        - {elements: [8, 8], size: [4, 4]}
        - {elements: [16, 8], size: [8, 4]}
      ticks: [32 elements, 64 elements, 128 elements]
  Subarrays:
    - {key: system.rx.count, values: [1, 2, 3, 4], label: N}
    - *surfaces
  Digital:
    - {key: system.rx.count, values: [2, 3, 4, 5, 6, 8], label: N}
metrics: [rate_mbps]
cost: power_w
require: 200
