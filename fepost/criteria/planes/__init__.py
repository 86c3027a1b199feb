"""The stress on planes through a point: its mean over all of them, and the search for the worst."""
