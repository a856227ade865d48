name: perfect
