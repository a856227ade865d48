caption: >-
  What an eavesdropper with a linear front end gets, and what it leaves of the receiver's capacity, in Fig. 8's system at
  32 elements. Both have an SNR of 10 dB, in rich scattering. The transmitter knows the receiver's channel exactly.
settings: {realizations: 10, optimizer: capacity}
x: {key: eavesdropper.antennas, values: [1, 4, 16, 64], label: Eavesdropper's antennas, log: true}
groups:
  Transmit DARISAs of λ×2λ: {}
  of 2λ×4λ: {system.tx.size: [2, 4]}
curves:
  scrambled: {system.tx.phases: scrambled}
  held, random: {}
  held, optimized: {system.tx.phases: optimized}
metrics: [eavesdropper_rate, secrecy_rate]
