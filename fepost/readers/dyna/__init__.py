"""LS-DYNA results."""
