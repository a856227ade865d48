name: sum_rate
