"""Cells, shape functions, stress sites, faces and units."""
