"""Design variants: what they are, running them, and ranking them."""
