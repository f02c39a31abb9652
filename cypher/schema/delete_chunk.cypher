// Deletes number $part of the $kind of $graph.
MATCH (c:TriweaveChunk {graph: $graph, kind: $kind, part: $part})
DETACH DELETE c
