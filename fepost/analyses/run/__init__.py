"""`fepost run`: endurance criteria, influence volumes and failure probability."""
