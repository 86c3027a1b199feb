"""How far the mesh can be trusted at the hot spots, told from one solution. The solver's numbers stay as they are."""
