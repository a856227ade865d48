name: darisa
