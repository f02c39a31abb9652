"""One module a command, each with ``run(options, display)``. Only the one that is used gets imported."""
