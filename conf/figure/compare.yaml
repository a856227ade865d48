caption: >-
  The comparison suite: each optimizer's mean capacity against its median processor time, in eight cases at 10 dB. The
  city's map data is © OpenStreetMap contributors, ODbL.
# Raise the version with any change to a case, so that tables of one version can be set side by side.
suite: 3
# A seed of its own, so that a model which was trained on a run of the default seed has not seen these channels.
# Every case has one subcarrier, which is all that sdr and elementwise take.
settings: {realizations: 50, seed: 300003, band.subcarriers: 1}
metrics: [capacity]
curves: &curves
  capacity: {optimizer: capacity}
  sum_rate: {optimizer: sum_rate}
  direct: {optimizer: direct}
  sdr: {optimizer: sdr}
  elementwise: {optimizer: elementwise}
  gradient: {optimizer: gradient}
panels:
  - title: rich
  - title: narrow
    settings: {channel: cluster, channel.spread_deg: 30}
  - title: city
    settings:
      channel: {name: paths, path: <example>/munich.csv, rx_orientation_deg: [60, 0, 0]}
      system.tx: {count: 6, users: 6, elements: [1, 1]}
      system.rx: {elements: [8, 4], size: [4, 2]}
      budget: {tx_power_dbm: 10, target_snr_db: 10}
  - title: one-bit
    settings: {scheme: quantized, scheme.bits: 1}
    curves: &quantized
      <<: *curves
      capacity: {optimizer: capacity, scheme.method: search}
      sum_rate: {optimizer: sum_rate, scheme.method: search}
      direct: {optimizer: direct, scheme.method: search}
      elementwise: {optimizer: elementwise, optimizer.starts: 128} # about the time of our search
  - title: two-bit
    settings: {scheme: quantized, scheme.bits: 2}
    curves: *quantized
  - title: lossy
    settings: {element.response: practical}
  - title: dma
    settings: {receiver: dma, realizations: 10}
    curves:
      capacity: {optimizer: capacity}
      sum_rate: {optimizer: sum_rate}
      capacity without loading: {optimizer: capacity, element.known: false}
  - title: 32-users
    settings:
      realizations: 8
      channel: {name: cdl, reverse: false}
      system.agility: 4
      system.rx: {count: 8, elements: [8, 16], size: [4, 8]}
      system.tx: {count: 32, users: 32, elements: [1, 1]}
