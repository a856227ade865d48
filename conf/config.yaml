defaults:
  - _self_
  - system: default
  - channel: isotropic
  - receiver: darisa
  - scheme: continuous
  - optimizer: direct
  - impairments: none
  - estimation: perfect
  - modem: shannon

seed: 0
realizations: 100
snr_db: 10.0
output_dir: null
save_channel: false
batch_size: 100
workers: null
detector: joint
scheduler: none
coherence_symbols: null
frontend:
  sampling: integrate
  amplifiers: chain
band:
  width_mhz: 10.0
  subcarriers: 1
  carrier_ghz: null
  squint: false
  design: band
budget:
  tx_power_dbm: null
  noise_figure_db: 7.0
  target_snr_db: null
  traced_dbm: 0.0
  path_loss_db: null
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
eavesdropper:
  antennas: 0
  snr_db: null
element:
  response: ideal
  path: null
  parameter: null
  known: true
power: # Table 1 of GreenMO, MobiCom 2023
  chain_w: 0.354
  adc_w_per_mhz: 0.01
  switch_w: 0.001
  shifter_w: 0.01
  amplifier_w: 0.02 # our assumption
  switching_pj: 0.0
  fixed_w: 0.0
link:
  modulation: null
  symbols: 2000
  waveform: symbol
tracking:
  enabled: true
  uri: null
