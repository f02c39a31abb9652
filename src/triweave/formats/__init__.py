"""Reading networks and tables as people have them, and writing graphs for their tools."""

from triweave.formats.reading import READ_FORMATS, read_network
from triweave.formats.stream import GraphStream
from triweave.formats.tables import read_degree_table
from triweave.formats.writing import WRITE_FORMATS, check_output, write_graph, write_stream

__all__ = [
    "READ_FORMATS",
    "WRITE_FORMATS",
    "GraphStream",
    "check_output",
    "read_degree_table",
    "read_network",
    "write_graph",
    "write_stream",
]
