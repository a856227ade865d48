name: cluster
spread_deg: null # the paper's single cluster; 180 if there are no clusters either
clusters: []
delay_spread_ns: 100.0
