// The bytes of number $part of the $kind of $graph.
MATCH (c:TriweaveChunk {graph: $graph, kind: $kind, part: $part})
RETURN c.data AS data
