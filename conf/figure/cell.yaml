caption: >-
  Four kinds of receiver on at most 16×8 cosine elements, in one sector of 3GPP's layout at 3.5 GHz and 10 MHz. Six
  users outdoors send at a time in every sector, with up to 23 dBm under fractional power control (p0 = −80 dBm,
  α = 0.8). In a loaded band, other operators on the same sites have two channels on each side, and are as busy. All
  receivers have an NR modem, an LMMSE detector, an anti-alias filter, proportional scheduling and a known channel.
  Phases have 2 bits, and their network loses 3 dB. Each kind has the layout or the tilt that was best on another seed.
settings:
  realizations: 30
  channel: {name: cell, indoor: 0.0}
  band.carrier_ghz: 3.5
  budget.tx_power_dbm: 23
  system.tx.users: 6
  system.rx.pattern: cosine
  modem: {name: nr, overhead: 0.2}
  scheduler: proportional
  frontend.sampling: filter
  scheme: quantized
  impairments.insertion_loss_db: 3
# The layouts and the tilt had the highest geometric mean in an empty band of UMi, at the seed 900001.
curves:
  DARISA: {}
  Subarrays: {system.agility: 1}
  Columns: {receiver: {name: columns, tilt_deg: 14}, system.rx: {elements: [1, 8], size: [0.5, 4]}}
  Digital: {receiver: digital, system.rx: {elements: [1, 1], size: [0.5, 0.5]}}
grid:
  DARISA:
    - key: system
      values:
        - {agility: 3, rx: &one {count: 1, elements: [16, 8], size: [8, 4]}}
        - {agility: 6, rx: *one}
        - {agility: 3, rx: &two {count: 2, per_row: 1, elements: [16, 4], size: [8, 2]}}
        - {agility: 5, rx: *two}
        - {agility: 3, rx: &four {count: 4, per_row: 1, elements: [16, 2], size: [8, 1]}}
        - {agility: 2, rx: {count: 8, per_row: 4, elements: [4, 4], size: [2, 2]}}
      ticks: [N=1 K=3, N=1 K=6, N=2 K=3, N=2 K=5, N=4 K=3, N=8 K=2]
  Subarrays:
    - key: system.rx
      values:
        - *one
        - *two
        - *four
        - {count: 8, per_row: 1, elements: [16, 1], size: [8, 0.5]}
        - {count: 16, per_row: 4, elements: [4, 2], size: [2, 1]}
      ticks: [N=1, N=2, N=4, N=8, N=16]
  Columns: &fixed
    - {key: system.rx.count, values: [3, 6, 10, 16], label: N}
  Digital: *fixed
metrics: [user_mbps]
panels:
  - {title: 'UMi, empty band', percentile: 10, settings: &umi_empty {adjacent.channels: 0}}
  - {title: 'UMi, loaded band', percentile: 10}
  - {title: 'UMa, empty band', percentile: 10, settings: &uma_empty {channel.scenario: uma, adjacent.channels: 0}}
  - {title: 'UMa, loaded band', percentile: 10, settings: &uma {channel.scenario: uma}}
  - {title: 'UMi, empty band, mean', settings: *umi_empty}
  - {title: 'UMi, loaded band, mean'}
  - {title: 'UMa, empty band, mean', settings: *uma_empty}
  - {title: 'UMa, loaded band, mean', settings: *uma}
