"""What describes a built surface: its coupling, its elements' pattern, and their states."""
