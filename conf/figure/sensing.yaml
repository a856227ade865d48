caption: >-
  Finding six users' rays with two DARISAs of 8×8 elements at λ/2. (a) One far line of sight for each user, and 24 pilot
  symbols at either K. (b) The capacity of designs from pilots, as a share of that with the channel known, on CDL-D
  at K = 3 and 10 dB. The pilots' time is not taken off. Only the learned prior has designed patterns, as the
  isotropic one does worse with them here.
settings:
  realizations: 20
  optimizer: capacity
  system: {rx: {elements: [8, 8], size: [4, 4]}, tx: {elements: [1, 1], users: 6}}
panels:
  - title: Angle error
    settings: {channel: {name: nearfield, distance: 1.0e+6}, estimation: {name: pilots, prior: rays}}
    x: {key: snr_db, values: [0, 5, 10, 20, 30], label: SNR (dB)}
    curves:
      K = 1: {system.agility: 1}
      K = 3: {system.agility: 3}
    metrics: [angle_error_deg]
    theory: true
  - title: Capacity kept
    settings: {channel: {name: cdl, model: D, reverse: false, rx_orientation_deg: [180, 0, 0]}}
    x: {key: estimation.symbols, values: [12, 24, 48], label: Pilot symbols, log: true}
    curves:
      Rays: {estimation: {name: pilots, prior: rays}}
      Isotropic prior: {estimation: {name: pilots, prior: isotropic, patterns: random}}
      Learned prior: {estimation: {name: pilots, prior: learned}}
      Channel known: {}
    metrics: [capacity]
    share_of: Channel known
