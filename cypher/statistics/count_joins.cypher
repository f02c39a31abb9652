// Rows of [j, k, edges] for the edges that leave the vertices of $graph with ids from $start to before $stop.
MATCH (v:TriweaveVertex)
USING INDEX SEEK v:TriweaveVertex(graph, id)
WHERE v.graph = $graph AND v.id >= $start AND v.id < $stop
WITH v.degree AS j, [(v)-[:EDGE]->(w) WHERE w:TriweaveVertex | w.degree] AS far
UNWIND far AS k
WITH j, k, count(*) AS edges
RETURN collect([j, k, edges]) AS rows
