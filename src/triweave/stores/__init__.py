"""Where a graph lives while it is built."""
