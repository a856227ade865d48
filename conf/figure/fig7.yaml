caption: >-
  Fig. 7 of the paper. EDoF of Algorithm 1 against the agility K, for three numbers of transmit DARISAs.
  Theorem 1 is the same for M = 6 and 8, as the 2λ×λ receive array has d_r = 6. At M = 8 the EDoF passes it,
  since that count leaves out the weak modes.
settings:
  channel: isotropic
  optimizer: sdr
  system:
    rx: {count: 2, size: [1, 1], elements: [4, 4]}
    tx: {size: [1, 1], elements: [4, 4]}
x: {key: system.agility, values: [1, 2, 3, 4, 5, 6], label: 'Agility, $K$'}
curves:
  M = 4: {system.tx.count: 4}
  M = 6: {system.tx.count: 6}
  M = 8: {system.tx.count: 8}
metrics: [edof]
theory: true
