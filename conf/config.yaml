# Generated from the schema by `make keys`.
defaults:
- _self_
- system: default
- impairments: none
- channel: isotropic
- receiver: darisa
- scheme: continuous
- optimizer: auto
- estimation: perfect
- modem: shannon
seed: 0
realizations: 100
snr_db: 10.0
save_channel: false
direction: uplink
link:
  modulation: null
  symbols: 2000
  waveform: symbol
detector: auto
scheduler: none
frontend:
  sampling: integrate
  amplifiers: chain
  adc_bits: null
  rejection_db: 0.0
coherence_symbols: auto
band:
  width_mhz: 10.0
  subcarriers: auto
  carrier_ghz: null
  squint: false
  design: band
  time_share: 1.0
budget:
  tx_power_dbm: null
  noise_figure_db: 7.0
  target_snr_db: null
  p0_dbm: auto
  alpha: 0.8
  traced_dbm: auto
  path_loss_db: null
  station_dbm: null
  user_noise_figure_db: 9.0
  aperture_limit: true
motion:
  speed_mps: null
  delay_ms: 0.0
  hold_ms: 0.0
  instants: 16
interference:
  count: 0
  inr_db: 10.0
  offset: 0
  known: true
  iot_db: null
  neighbours: 12
adjacent:
  channels: auto
  activity: 1.0
eavesdropper:
  antennas: 0
  snr_db: null
element:
  response: ideal
  path: null
  parameter: null
  known: true
power:
  chain_w: auto
  adc_w_per_mhz: 0.00425
  switch_w: 0.001
  shifter_w: 0.01
  amplifier_w: 0.02
  switching_pj: 0.0
  fixed_w: 0.0
  adc_reference_bits: 12
  pa_efficiency: 0.5
metrics:
  function: null
  options: {}
accept: []
output_dir: null
batch_size: 100
workers: null
tracking:
  enabled: true
  uri: null
