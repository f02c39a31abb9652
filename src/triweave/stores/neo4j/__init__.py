"""Graphs in Neo4j. This package is the only user of the driver."""
