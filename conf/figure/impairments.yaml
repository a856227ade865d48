caption: >-
  Fig. 8's system on imperfect hardware: (a) against density, with mutual coupling at an ohmic loss of 0.1 and
  without; and at 32 elements per receive DARISA, (b) designed on a noisy estimate and (c) with phase errors.
groups:
  Algorithm 1: {optimizer: sdr}
  direct: {optimizer: direct}
  capacity: {optimizer: capacity}
  Random: {scheme: random}
metrics: [edof, gain_db, capacity]
panels:
  - title: Mutual coupling
    x:
      key: system.rx.elements
      values: [[2, 4], [3, 6], [4, 8], [6, 12], [8, 16]]
      label: Elements per receive DARISA, $N_r$
      log: true
    curves:
      ideal: {}
      coupled: {impairments.coupling_loss: 0.1}
  - title: Estimation error
    x: {key: impairments.csi_nmse_db, values: [-20, -10, 0, 10], label: NMSE of the estimate (dB)}
  - title: Phase error
    x: {key: impairments.phase_error_deg, values: [0, 10, 20, 30, 45], label: Rms phase error (degrees)}
