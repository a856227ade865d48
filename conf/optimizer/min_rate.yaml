name: min_rate
