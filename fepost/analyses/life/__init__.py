"""The job of `fepost life`."""
