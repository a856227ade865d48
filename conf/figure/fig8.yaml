caption: >-
  Fig. 8 of the paper. EDoF against the elements of each receive DARISA, for Algorithm 1 with continuous and
  quantized phases, and for random phases.
settings:
  channel: isotropic
  optimizer: sdr
  system:
    agility: 3
    rx: {count: 2, size: [1, 2]}
    tx: {count: 6, size: [1, 2], elements: [4, 8]} # the paper leaves the transmit array open
x:
  key: system.rx.elements
  values: [[2, 4], [3, 6], [4, 8], [6, 12], [8, 16]]
  label: Elements per receive DARISA, $N_r$
  log: true
curves:
  Continuous: {scheme: continuous}
  3 bits: {scheme: quantized, scheme.bits: 3}
  2 bits: {scheme: quantized, scheme.bits: 2}
  1 bit: {scheme: quantized, scheme.bits: 1}
  Random: {scheme: random}
metrics: [edof]
theory: true
scs_check: {points: 2, realizations: 3}
