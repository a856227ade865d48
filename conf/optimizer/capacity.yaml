name: capacity
certificate: false
