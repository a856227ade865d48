caption: >-
  Fig. 4 of the paper. Eigenvalues of the propagation channel for three arrays and three angular spreads, with
  Lemma 1's count and the number that hold 99% of the energy.
settings:
  realizations: 10
  channel: cluster
  scheme: random # the phases play no part
  system: {agility: 1, rx.count: 1, tx.count: 1}
legend: Angular spread
curves:
  30°: {channel.spread_deg: 30}
  90°: {channel.spread_deg: 90}
  180°: {channel.spread_deg: 180}
metrics: [channel_eigenvalues]
panels:
  - title: 4λ×4λ, 16×16 elements
    settings:
      system.rx: {size: [4, 4], elements: [16, 16]}
      system.tx: {size: [4, 4], elements: [16, 16]}
  - title: 4λ×4λ, 32×32 elements
    settings:
      system.rx: {size: [4, 4], elements: [32, 32]}
      system.tx: {size: [4, 4], elements: [32, 32]}
  - title: 8λ×8λ, 32×32 elements
    settings:
      system.rx: {size: [8, 8], elements: [32, 32]}
      system.tx: {size: [8, 8], elements: [32, 32]}
