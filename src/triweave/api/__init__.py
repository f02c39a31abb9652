"""The public functions: each picks a store and runs a build or a measurement."""
