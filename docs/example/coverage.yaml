caption: One user at a time sends 10 dBm over 10 MHz. Map data © OpenStreetMap contributors, ODbL.
settings:
  channel: paths
  channel.path: munich.csv
  channel.rx_orientation_deg: [60, 0, 0] # towards the square
  budget.tx_power_dbm: 10
  system.tx: {count: 1, elements: [1, 1]}
  system.rx.elements: [4, 4]
  frontend.sampling: filter
  impairments.insertion_loss_db: 3
curves:
  5G NR in Munich (© OpenStreetMap contributors): {modem: nr}
  Shannon's limit: {}
metrics: [rate_mbps]
map: true
