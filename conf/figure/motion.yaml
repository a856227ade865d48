caption: >-
  How often the phases need renewing, in Fig. 8's system at 32 elements, 10 dB, 3.5 GHz and 10 MHz. With pilots, each
  update costs 30 symbols of 0.8 µs, and the rate is the mean until the next. A rich channel changes within a fraction of a
  wavelength. On CDL-D the line of sight keeps its direction, and the design with it. Phases from the statistics need
  only the 6 symbols that measure the composite channel, and the statistics are taken as known.
settings:
  realizations: 30
  optimizer: capacity
  estimation: pilots
  band.carrier_ghz: 3.5
x:
  key: motion.hold_ms
  values: [0.03, 0.1, 0.3, 1, 3, 10, 100]
  label: Time between updates (ms)
  log: true
curves:
  Pilots, walking at 1.4 m/s: {motion.speed_mps: 1.4}
  Pilots, driving at 14 m/s: {motion.speed_mps: 14}
  Statistics, driving: {motion.speed_mps: 14, estimation: statistics}
  Random phases, driving: {motion.speed_mps: 14, scheme: random}
metrics: [rate_mbps]
panels:
  - title: Rich scattering
  - title: Sparse, CDL-D
    settings: {channel: cdl, channel.model: D}
