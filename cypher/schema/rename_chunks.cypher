// Moves the chunks of $graph to the graph $name.
MATCH (c:TriweaveChunk {graph: $graph})
SET c.graph = $name
