caption: >-
  Which receiver to build for six streams at 10 dB and 10 MHz, if the aperture is free. Each of N RF chains has this
  many elements, which lie λ/2 apart and couple. Networks lose 3 dB, phases have 2 bits, and the channel is learnt
  from 48 pilot symbols of 1,000, which a digital array does not need. (a) is the paper's ideal. In (b) each receiver
  chooses its streams, and has an anti-alias filter, an LMMSE detector and a 5G NR modem.
settings:
  realizations: 20
  band.width_mhz: 10
  optimizer: capacity
  scheme: {name: quantized, bits: 2, method: search}
  estimation: {name: pilots, symbols: 48}
  coherence_symbols: 1000
  impairments: {coupling_loss: 0.1, coupling_ends: rx, insertion_loss_db: 3}
curves:
  DARISA: {}
  Subarrays: {}
  Selection: {receiver: selection, system.agility: 1}
  Digital: {receiver: digital, system.rx: {elements: [1, 1], size: [0.5, 0.5]}}
metrics: [net_rate]
cost: power_w
panels:
  - title: Shannon
    require: [10, 25]
    grid:
      DARISA:
        - {key: system.rx.count, values: [1, 2, 3, 4, 6, 8, 10, 12], label: N}
        - {key: system.agility, values: [2, 3], label: K}
        - key: system.rx
          values:
            - &eight {elements: [2, 4], size: [1, 2]}
            - &sixteen {elements: [4, 4], size: [2, 2]}
            - {elements: [4, 8], size: [2, 4]}
          ticks: [8 elements, 16 elements, 32 elements]
      Subarrays:
        - {key: system.rx.count, values: [1, 2, 3, 4, 6, 8, 10, 12, 14, 16], label: N}
        - {key: system.agility, values: [1], label: K}
        - &small
          key: system.rx
          values: [{elements: [1, 4], size: [0.5, 2]}, *eight, *sixteen]
          ticks: [4 elements, 8 elements, 16 elements]
      Selection:
        - {key: system.rx.count, values: [2, 4, 12], label: N}
        - *small
      Digital:
        - {key: system.rx.count, values: [2, 3, 4, 6, 8, 10, 12, 13, 14, 15, 16, 20], label: N}
  - title: 5G NR
    require: [6, 14]
    settings: {modem: nr, detector: lmmse, optimizer: sum_rate, scheduler: sum, frontend.sampling: filter, realizations: 8}
    curves:
      DARISA: {}
      Subarrays: {}
      Digital: {receiver: digital, system.rx: {elements: [1, 1], size: [0.5, 0.5]}}
      Columns: {receiver: columns, system.rx: {elements: [1, 4], size: [0.5, 2]}}
    grid:
      DARISA:
        - {key: system.rx.count, values: [1, 2, 3, 4, 6], label: N}
        - {key: system.agility, values: [2, 3], label: K}
        - {key: system.rx, values: [*eight, *sixteen], ticks: [8 elements, 16 elements]}
      Subarrays:
        - {key: system.rx.count, values: [1, 2, 3, 4, 6, 8, 10, 12], label: N}
        - {key: system.agility, values: [1], label: K}
        - *small
      Digital: &fixed
        - {key: system.rx.count, values: [2, 3, 4, 6, 8, 10, 12, 14, 16], label: N}
      Columns: *fixed
