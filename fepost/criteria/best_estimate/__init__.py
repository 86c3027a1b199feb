"""The best estimate: the worse of `caim` and `pcr` over the part, with credit for the gradient of the stress."""
