"""Endurance criteria: a registry, and one file each. A stress history goes in, and one value a point comes out."""
