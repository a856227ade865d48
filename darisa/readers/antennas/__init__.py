"""What describes a built surface: its coupling, and its elements' states."""
