"""The strain work given in a cycle, and the axes in which it is summed."""
