caption: >-
  Fig. 8's system at 32 elements and 10 dB. (a) One schedule for 15 subcarriers over 20 MHz, under an exponential
  delay profile. (b) Two adjacent-channel interferers, which the switching folds into the band. The optimizer
  either knows them, or they are hidden from it.
settings: {realizations: 30, optimizer: capacity}
metrics: [capacity]
panels:
  - title: Bandwidth
    settings: {band: {subcarriers: 15, width_mhz: 20}}
    x: {key: channel.delay_spread_ns, values: [3, 10, 30, 100, 300], label: Rms delay spread (ns), log: true}
    curves:
      designed for the band: {}
      designed at the centre: {band.design: centre}
      Random: {scheme: random}
  - title: Adjacent-channel interferers
    settings: {interference: {count: 2, offset: 1}}
    x: {key: interference.inr_db, values: [-10, 0, 10, 20, 30, 40], label: 'Power of each interferer, $P_I/\delta^2$ (dB)'}
    groups:
      K = 3: {system.agility: 3}
      K = 1: {system.agility: 1}
    curves:
      known: {}
      hidden: {interference.known: false}
