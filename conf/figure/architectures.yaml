caption: >-
  Four receivers on one 3λ×2λ aperture of 96 elements, for six streams, with the channel known: a DARISA with
  N = 2 chains and K = 3, phased subarrays with as many chains and with K times as many, and a chain for every
  element. Efficiency is capacity times 10 MHz over the receiver's power.
settings: {realizations: 50, optimizer: capacity}
x: {key: snr_db, values: [-10, 0, 10, 20, 30], label: 'SNR, $P/\delta^2$ (dB)'}
curves:
  DARISA, 2 chains, K = 3: {system.agility: 3, system.rx: {count: 2, elements: [6, 8], size: [1.5, 2]}}
  Subarrays, 2 chains: {system.agility: 1, system.rx: {count: 2, elements: [6, 8], size: [1.5, 2]}}
  Subarrays, 6 chains: {system.agility: 1, system.rx: {count: 6, elements: [2, 8], size: [0.5, 2]}}
  Digital, 96 chains: {scheme: digital, system.rx: {count: 2, elements: [6, 8], size: [1.5, 2]}}
metrics: [capacity, efficiency]
panels:
  - title: Ideal elements
  - title: Coupling at both ends, ρ = 0.1
    settings: {impairments.coupling_loss: 0.1}
