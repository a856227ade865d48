caption: >-
  Where a DARISA is worth building. It has one RF chain, K = 6 and 16×8 cosine elements, and serves six users as in the
  figure cell: outdoors in UMi, or from the traced positions in Munich. Other operators on the site load two or eight
  channels on each side. Its rivals halve the same surface into phased subarrays: as often as it takes to consume at least its
  power, and to reach its rate in an empty band. The filter behind each element is an assumption. We have not seen one
  built, and its own loss is left out.
settings:
  realizations: 30
  band.carrier_ghz: 3.5
  budget: {tx_power_dbm: 23, p0_dbm: -80}
  system.tx: {users: 6, elements: [1, 1]}
  system.rx: {count: 1, elements: [16, 8], size: [8, 4], pattern: cosine}
  system.agility: 6
  modem: {name: nr, overhead: 0.2}
  scheduler: proportional
  frontend.sampling: filter
  scheme: quantized
  impairments.insertion_loss_db: 3
metrics: [user_mbps]
panels:
  - title: UMi, always active
    settings: &umi {channel: {name: cell, indoor: 0.0}}
    x: &rejection {key: frontend.rejection_db, values: [0, 10, 20, 30, 40], label: Rejection of the filter (dB)}
    curves: &in_umi
      DARISA, 2 channels on each side: &two {adjacent.channels: 2}
      DARISA, 8 channels on each side: &eight {adjacent.channels: 8}
      Subarrays, N=2: {system: {agility: 1, rx: {count: 2, per_row: 1, elements: [16, 4], size: [8, 2]}}}
      Subarrays, N=8: {system: {agility: 1, rx: {count: 8, per_row: 1, elements: [16, 1], size: [8, 0.5]}}}
  - title: UMi, no filter
    settings: *umi
    x: &activity {key: adjacent.activity, values: [0.001, 0.01, 0.1, 1], label: Activity of the others, log: true}
    curves: *in_umi
  - title: Munich, always active
    settings: &munich {channel: {name: paths, path: <example>/munich.csv}}
    x: *rejection
    curves: &in_munich
      DARISA, 2 channels on each side: *two
      DARISA, 8 channels on each side: *eight
      Subarrays, N=2: {system: {agility: 1, rx: {count: 2, elements: [8, 8], size: [4, 4]}}}
      Subarrays, N=8: {system: {agility: 1, rx: {count: 8, elements: [2, 8], size: [1, 4]}}}
  - title: Munich, no filter
    settings: *munich
    x: *activity
    curves: *in_munich
