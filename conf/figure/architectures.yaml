caption: >-
  Receivers on one 3λ×2λ aperture, for up to six streams at 10 dB, over 10 MHz with a delay spread of 100 ns.
  The receive elements couple, and lie λ/2
  apart unless stated; a digital array spreads its antennas over the aperture. Phases have 2 bits, the channel is
  known, and noise enters at the RF chains. On the left is the paper's ideal: Shannon's rate of six streams, decoded
  jointly after an integrating sampler. On the right, each receiver chooses its streams, and has an anti-alias filter,
  an LMMSE detector and a 5G NR modem. (c, d) The receivers with three RF chains, which consume 1.4 to 1.5 W. The
  DARISA has K = 2.
settings:
  realizations: 20
  band.width_mhz: 10
  optimizer: capacity
  scheme: {name: quantized, bits: 2, method: search}
  impairments: {coupling_loss: 0.1, coupling_ends: rx}
  system.agility: 1
curves:
  DARISA: {}
  Subarrays: {}
  Hybrid: {receiver: hybrid}
  Selection: {receiver: selection}
  Digital: {receiver: digital}
  Columns: {receiver: columns}
panels:
  - title: Shannon, no insertion loss
    metrics: [net_rate]
    grid: &receivers
      DARISA:
        - key: system.rx
          values:
            - &one {count: 1, elements: [6, 4], size: [3, 2]}
            - &two {count: 2, elements: [3, 4], size: [1.5, 2]}
            - &three {count: 3, elements: [2, 4], size: [1, 2]}
            - &dense {count: 3, elements: [4, 8], size: [1, 2]}
            - &denser {count: 6, elements: [2, 8], size: [0.5, 2]}
          ticks: [N=1, N=2, N=3, N=3 at λ/4, N=6 at λ/4]
        - {key: system.agility, values: [2, 3, 4], label: K}
      Subarrays:
        - key: system.rx
          values:
            - *one
            - *two
            - *three
            - &six {count: 6, elements: [1, 4], size: [0.5, 2]}
            - *dense
            - *denser
            - &twelve {count: 12, elements: [1, 8], size: [0.25, 2]}
          ticks: [N=1, N=2, N=3, N=6, N=3 at λ/4, N=6 at λ/4, N=12 at λ/4]
      Hybrid:
        - {key: system.rx, values: [*two, *three, *six], ticks: [N=2, N=3, N=6]}
      Selection:
        - {key: system.rx, values: [*one, *two, *three, *six, *twelve], ticks: [N=1, N=2, N=3, N=6, N=12 at λ/4]}
        - {key: system.agility, values: [1, 2], label: K}
      Digital:
        - key: system.rx
          values:
            - {count: 1, elements: [2, 1], size: [3, 2]}
            - &digital {count: 1, elements: [3, 1], size: [3, 2]}
            - {count: 1, elements: [2, 2], size: [3, 2]}
            - {count: 1, elements: [3, 2], size: [3, 2]}
            - {count: 1, elements: [4, 2], size: [3, 2]}
            - {count: 1, elements: [4, 3], size: [3, 2]}
            - {count: 1, elements: [4, 4], size: [3, 2]}
            - *one
          ticks: [2 antennas, 3 antennas, 4 antennas, 6 antennas, 8 antennas, 12 antennas, 16 antennas, 24 antennas]
      Columns:
        - {key: system.rx, values: [*two, *three, *six], ticks: [N=2, N=3, N=6]}
  - title: 5G NR, 3 dB of insertion loss
    settings:
      <<: &real {modem: nr, detector: lmmse, optimizer: sum_rate, scheduler: sum, frontend.sampling: filter}
      realizations: 10
      impairments.insertion_loss_db: 3
    metrics: [net_rate]
    grid: *receivers
  - title: Shannon, three RF chains
    x: &loss {key: impairments.insertion_loss_db, values: [0, 3, 6, 9], label: Insertion loss (dB)}
    curves: &equal
      DARISA: {system.rx: *three, system.agility: 2}
      Subarrays: {system.rx: *three}
      Hybrid: {system.rx: *three, receiver: hybrid}
      Selection: {system.rx: *three, receiver: selection}
      Digital: {system.rx: *digital, receiver: digital}
      Columns: {system.rx: *three, receiver: columns}
    metrics: [efficiency]
    break_even: [DARISA, Digital]
  - title: 5G NR, three RF chains
    settings: *real
    x: *loss
    curves: *equal
    metrics: [efficiency]
    break_even: [DARISA, Digital]
