caption: >-
  Four kinds of receiver on at most 16×8 cosine elements, in one sector of 3GPP's layout at 3.5 GHz and 10 MHz. Six
  users outdoors send at a time, with up to 23 dBm under fractional power control (p0 = −80 dBm, α = 0.8). With
  neighbours, each of the 56 other sectors has three such users. All receivers have an NR modem, an LMMSE detector, an
  anti-alias filter, proportional scheduling and a known channel. Phases have 2 bits, and their network loses 3 dB.
  The band's other channels are empty, which favours a receiver that switches.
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
curves:
  DARISA: {}
  Subarrays: {system.agility: 1}
  Columns: {receiver: columns, system.rx: {elements: [1, 8], size: [0.5, 4]}}
  Digital: {receiver: digital, system.rx: {elements: [1, 1], size: [0.5, 0.5]}}
grid:
  DARISA:
    - key: system
      values:
        - {agility: 3, rx: &one {count: 1, elements: [16, 8], size: [8, 4]}}
        - {agility: 6, rx: *one}
        - {agility: 3, rx: &two {count: 2, elements: [8, 8], size: [4, 4]}}
        - {agility: 5, rx: *two}
        - {agility: 3, rx: &four {count: 4, elements: [4, 8], size: [2, 4]}}
        - {agility: 2, rx: &eight {count: 8, elements: [2, 8], size: [1, 4]}}
      ticks: [N=1 K=3, N=1 K=6, N=2 K=3, N=2 K=5, N=4 K=3, N=8 K=2]
  Subarrays:
    - key: system.rx
      values: [*one, *two, *four, *eight, {count: 16, elements: [1, 8], size: [0.5, 4]}]
      ticks: [N=1, N=2, N=4, N=8, N=16]
  Columns: &fixed
    - {key: system.rx.count, values: [3, 6, 10, 16], label: N}
  Digital: *fixed
metrics: [user_mbps]
panels:
  - {title: 'UMi, alone', percentile: 10, settings: &umi_alone {channel.active: 0}}
  - {title: 'UMi, with neighbours', percentile: 10}
  - {title: 'UMa, alone', percentile: 10, settings: &uma_alone {channel.scenario: uma, channel.active: 0}}
  - {title: 'UMa, with neighbours', percentile: 10, settings: &uma {channel.scenario: uma}}
  - {title: 'UMi, alone, mean', settings: *umi_alone}
  - {title: 'UMi, with neighbours, mean'}
  - {title: 'UMa, alone, mean', settings: *uma_alone}
  - {title: 'UMa, with neighbours, mean', settings: *uma}
