caption: >-
  A surface of 64 elements, λ/2 apart, transmits to six users of one antenna in rich scattering at 10 dB. The phases
  are continuous, the channel is known, and the network has no loss. The DARISA has two RF chains. With the filter,
  each element has a channel filter of 45 dB and its own amplifier, which we have not seen built. Subarrays hold their
  phases, so they emit no harmonics. The digital array has an RF chain for each of the 64 elements.
settings:
  realizations: 30
  direction: downlink
  optimizer: sum_rate
  system.tx: {count: 6, users: 6, elements: [1, 1], size: [0.5, 0.5]}
  system.rx: {count: 2, elements: [4, 8], size: [2, 4]}
metrics: [sum_rate]
panels:
  - title: Held phases
    x:
      key: system.rx
      values:
        - {count: 2, elements: [4, 8], size: [2, 4]}
        - {count: 4, elements: [2, 8], size: [1, 4]}
        - {count: 8, elements: [1, 8], size: [0.5, 4]}
      ticks: [2, 4, 8]
      label: Subarrays, with an RF chain each
    curves: {Subarrays: {}}
  - title: Switching, 2 RF chains
    x: {key: system.agility, values: [1, 2, 3, 4, 6], label: 'Agility, $K$'}
    curves:
      DARISA: {}
      With a filter: &filtered {frontend: {amplifiers: element, rejection_db: 45}}
      Digital: {receiver: digital}
  - title: Leakage; the limit is 45 dB
    x: {key: system.agility, values: [2, 3, 4, 6], label: 'Agility, $K$'}
    curves: {DARISA: {}, With a filter: *filtered}
    metrics: [aclr_db]
