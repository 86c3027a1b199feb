"""Measures of a path of deviators: its longest chords and its smallest ball."""
