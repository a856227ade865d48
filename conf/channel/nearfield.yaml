name: nearfield
distance: null # wavelengths; 20 if there is no distance_m either
distance_m: null
azimuth_deg: 0.0
rice_db: null
delay_spread_ns: 100.0
