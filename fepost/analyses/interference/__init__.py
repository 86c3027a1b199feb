"""`fepost interference`: a scattered stress against a scattered strength."""
