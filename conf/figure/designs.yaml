caption: >-
  Which receiver to build for six streams at 10 dB and 10 MHz: N DARISAs of λ×2λ, with coupling at both ends,
  24 pilot symbols of 1,000, and phases searched on their grid. K = 1 is a conventional phased subarray.
settings:
  realizations: 20
  optimizer: capacity
  estimation: pilots
  coherence_symbols: 1000
  impairments.coupling_loss: 0.1
curves:
  Switched: {scheme: quantized, scheme.method: search}
  Digital: {scheme: digital}
grid:
  - {key: system.rx.count, values: [1, 2, 3, 6], label: N}
  - {key: system.agility, values: [1, 2, 3, 6], label: K}
  - {key: system.rx.elements, values: [[2, 4], [4, 8]], ticks: [λ/2, λ/4]}
  - {key: scheme.bits, values: [1, 3], ticks: [1 bit, 3 bits]}
metrics: [net_rate]
cost: power_w
require: 25
