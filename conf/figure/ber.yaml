caption: >-
  Uncoded QPSK on M = 6 streams into N = 2 receive DARISAs: (a) by agility, with the direct optimizer, and (b) by
  scheme at K = 3. Where none of a point's 2.4 million bits was wrong, a triangle marks its upper bound.
settings: {link.modulation: qpsk}
x: {key: snr_db, values: [-5, 0, 5, 10, 15, 20], label: 'SNR, $P/\delta^2$ (dB)'}
metrics: [ber_zf, ber_lmmse]
panels:
  - title: Agility
    curves:
      K = 1: {system.agility: 1}
      K = 2: {system.agility: 2}
      K = 3: {system.agility: 3}
      K = 4: {system.agility: 4}
  - title: Scheme
    curves:
      Algorithm 1: {optimizer: sdr}
      Algorithm 1, 1 bit: {optimizer: sdr, scheme: quantized, scheme.bits: 1}
      direct: {optimizer: direct}
      direct, 1-bit search: {optimizer: direct, scheme: quantized, scheme.bits: 1, scheme.method: search}
      capacity: {optimizer: capacity}
      Random: {scheme: random}
