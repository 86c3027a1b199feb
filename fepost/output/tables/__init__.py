"""Each analysis' tables and sentences, made once from its summary for both the terminal and the report.

A module's `outline` picks what the terminal shows. Nothing here imports a library that is slow to load.
"""
