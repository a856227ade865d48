caption: >-
  Fig. 8's sweep for every optimizer: EDoF, gain, capacity at 10 dB, and processor time per realization.
x:
  key: system.rx.elements
  values: [[2, 4], [3, 6], [4, 8], [6, 12], [8, 16]]
  label: Elements per receive DARISA, $N_r$
  log: true
curves:
  Algorithm 1: {optimizer: sdr}
  direct: {optimizer: direct}
  capacity: {optimizer: capacity}
  direct, 1-bit search: {optimizer: direct, scheme: quantized, scheme.bits: 1, scheme.method: search}
  Random: {scheme: random}
metrics: [edof, gain_db, capacity, seconds]
theory: true
