"""Results and settings become a `Model`, once, for every analysis."""
