# Generated from the schema by `make keys`.
name: cell
scenario: umi
site_distance_m: null
indoor: 0.8
high_loss: 0.2
active: auto
delay_spread_ns: null
xpr_db: null
