caption: >-
  The kind of receiver that needs the least power for a mean throughput over 10 MHz, and that power. All have a 5G NR
  modem, an LMMSE detector, an anti-alias filter, a scheduler and a known channel. Phases have 2 bits, and elements lie
  λ/2 apart. (a) One user with up to six streams at 10 dB, and elements that couple. (b) Six users under power control,
  who share the time fairly. Map data © OpenStreetMap contributors, ODbL.
settings:
  realizations: 8
  modem: nr
  detector: lmmse
  optimizer: sum_rate
  frontend.sampling: filter
  scheme: {name: quantized, bits: 2, method: search}
curves:
  DARISA: {}
  Subarrays: {system.agility: 1}
  Digital: {receiver: digital, system.rx: {elements: [1, 1], size: [0.5, 0.5]}}
  Columns: {receiver: columns, system.rx: {elements: [1, 4], size: [0.5, 2]}}
grid:
  DARISA:
    - {key: system.rx.count, values: [1, 2], label: N}
    - {key: system.agility, values: [2, 3], label: K}
    - &surfaces
      key: system.rx
      values: [{elements: [2, 4], size: [1, 2]}, {elements: [4, 4], size: [2, 2]}, {elements: [8, 4], size: [4, 2]}, {elements: [8, 8], size: [4, 4]}]
      ticks: [8 elements, 16 elements, 32 elements, 64 elements]
  Subarrays:
    - {key: system.rx.count, values: [2, 3, 4], label: N}
    - *surfaces
  Digital: &fixed
    - {key: system.rx.count, values: [2, 3, 4, 5, 6, 7, 8, 10, 12], label: N}
  Columns: *fixed
metrics: [rate_mbps]
y: {key: impairments.insertion_loss_db, values: [0, 3, 6], label: Insertion loss (dB)}
regions: {key: power.switch_w, values: [0.0003, 0.001, 0.003, 0.01, 0.03], label: Power per element and control bit (W)}
panels:
  - title: 100 Mbit/s in rich scattering
    require: 100
    settings: {scheduler: sum, impairments: {coupling_loss: 0.1, coupling_ends: rx}}
  - title: 100 Mbit/s in Munich
    require: 100
    settings:
      scheduler: proportional
      channel: {name: paths, path: <example>/munich.csv, rx_orientation_deg: [60, 0, 0]}
      system.tx: {count: 6, users: 6, elements: [1, 1]}
      budget: {tx_power_dbm: 10, target_snr_db: 10}
