# Settings for `darisa run city.yaml`: six users at street level in Munich send to the base station.
channel: {name: paths, path: munich.csv, reverse: true, links: sample, rx_orientation_deg: [60, 0, 0]}
realizations: 20
system.tx: {count: 6, users: 6, elements: [1, 1]}
system.rx: {elements: [8, 8], size: [4, 4]}
budget: {tx_power_dbm: 10, target_snr_db: 10}
optimizer: sum_rate
detector: lmmse
