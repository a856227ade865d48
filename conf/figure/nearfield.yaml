caption: >-
  A line of sight between two facing surfaces of 8λ×8λ at λ/2, for eight streams into two RF chains at K = 4. The SNR is
  10 dB at every distance, so only the curvature of the waves changes. The Rayleigh distance is 2D²/λ, with D the
  diagonal of one surface.
settings:
  realizations: 20
  channel: nearfield
  system:
    agility: 4
    rx: {count: 2, elements: [8, 16], size: [4, 8]}
    tx: {count: 8, elements: [2, 16], size: [1, 8]}
x: {key: channel.distance, values: [8, 16, 32, 64, 128, 256, 1024], label: Distance (wavelengths), log: true}
curves:
  Digital, 256 chains: {receiver: digital}
  DARISA, for capacity: {optimizer: capacity}
  Subarrays, for capacity: {optimizer: capacity, system.agility: 1}
  Random: {scheme: random}
marks: {Rayleigh distance: 256}
metrics: [edof, capacity]
