# @package _global_
realizations: null # all that the file holds
channel:
  name: paths
  path: ???
  transmitter: null
  receiver: null
  angle_unit: null
  reverse: false
  normalize: true
  links: first
  rx_orientation_deg: [0.0, 0.0, 0.0]
  tx_orientation_deg: [0.0, 0.0, 0.0]
