caption: >-
  Fig. 5 of the paper. (a) Eigenvalues of the composite channel with optimized and random phases. (b) Capacity
  against SNR, by the paper's EDoF approximation, which ignores gain, and (c) as the true log det.
settings:
  realizations: 30
  channel: cluster
  optimizer: sdr
  system:
    agility: 4
    rx: {count: 2, size: [2, 2], elements: [16, 16]}
    tx: {count: 8, size: [2, 2], elements: [16, 16]}
legend: Angular spread, and phases
groups:
  30°: {channel.spread_deg: 30}
  90°: {channel.spread_deg: 90}
  180°: {channel.spread_deg: 180}
curves:
  optimized: {scheme: continuous}
  random: {scheme: random}
panels:
  - title: Eigenvalues
    metrics: [eigenvalues]
  - title: The paper's capacity formula
    x: &snr {key: snr_db, values: [0, 10, 20, 30, 40], label: 'SNR, $P/\delta^2$ (dB)'}
    metrics: [capacity_edof]
  - title: True capacity
    x: *snr
    metrics: [capacity]
