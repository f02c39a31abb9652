// Keeps the bytes $data as number $part of the $kind of $graph.
CREATE (:TriweaveChunk {graph: $graph, kind: $kind, part: $part, data: $data})
