# Settings for `darisa run city.yaml`: six users at street level in Munich send to the base station.
channel: {name: paths, path: munich.csv}
realizations: 20
system: {tx: {users: 6, elements: [1, 1]}, rx.elements: [8, 8]}
budget: {tx_power_dbm: 10, target_snr_db: 10}
