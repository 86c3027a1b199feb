"""The job of `fepost crack`."""
