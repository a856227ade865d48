caption: >-
  Fig. 6 of the paper. EDoF of Algorithm 1 against element spacing, for three angular spreads. At 30° and 90°
  it passes Theorem 1, whose count leaves out the weak modes of so small an aperture.
settings:
  channel: cluster
  optimizer: sdr
  system:
    agility: 2
    rx: {count: 2, size: [1, 1]}
    tx: {count: 4, size: [1, 1]}
x:
  key: [system.rx.elements, system.tx.elements]
  values: [[2, 2], [3, 3], [4, 4], [6, 6], [8, 8]]
  ticks: [λ/2, λ/3, λ/4, λ/6, λ/8]
  label: Element spacing
legend: Angular spread
curves:
  30°: {channel.spread_deg: 30}
  90°: {channel.spread_deg: 90}
  180°: {channel.spread_deg: 180}
metrics: [edof]
theory: true
