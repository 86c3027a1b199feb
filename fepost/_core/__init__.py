"""Errors, threads, the kernel decorators and fast maths."""
