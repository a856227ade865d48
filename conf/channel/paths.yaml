# @package _global_
# Generated from the schema by `make keys`.
realizations: null
channel:
  name: paths
  path: ???
  transmitter: null
  receiver: null
  angle_unit: null
  station: null
  losses: auto
  params_path: auto
  rx_orientation_deg: auto
  tx_orientation_deg: [0.0, 0.0, 0.0]
  normalize: true
  links: auto
  repeats: false
  reverse: auto
