"""Random graphs that keep a network's degree correlations exactly and its clustering by degree closely."""
