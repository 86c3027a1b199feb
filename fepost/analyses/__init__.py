"""One package a command: its settings, its run and its summary."""
