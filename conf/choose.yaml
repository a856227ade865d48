# The defaults of `darisa choose`. They are the cautious ones, and any key can be overridden on its command line.
question:
  users: 4
  coverage: 90.0 # percent of the users, for --each
  surface: [16, 8]
  bandwidth: 10.0 # MHz
  power: 23.0 # dBm, a handset's
  kinds: [darisa, subarrays, columns, digital]
  confidence: 90.0 # percent
  sectors: 3

settings:
  modem: {name: nr, overhead: 0.2} # with an uplink's control and reference signals, by TS 38.306
  adjacent.channels: 2
  detector: lmmse
  scheduler: proportional
  frontend.sampling: filter
  scheme: {name: quantized, bits: 2, method: nearest}
  estimation: pilots
  impairments.insertion_loss_db: 3.0
  system.rx.pattern: cosine
  system.tx.elements: [1, 1]

# Without a ray file. The rays have the base station's own spreads. They are moved to the surface's bearing, and to
# 6° below the horizon, where a base station has its users and a column array points.
model:
  channel: {name: cdl, model: C, reverse: true, rx_orientation_deg: [180.0, 0.0, 0.0]}
  channel.mean_deg: {aoa: 180.0, zoa: 96.0}
# With one.
file: {channel: paths}
# With --cell.
cell: {channel: cell}

station_dbm: 40.0 # for --down
downlink_overhead: 0.25 # by TS 38.306
pilots_per_stream: 32
# The users times the realizations, of which there are at least 20. The links of a file differ more in strength.
user_samples: {model: 120, file: 240, cell: 240}
