// The triangles of $graph whose lowest corner has an id from $start to before $stop: counts[i] touch ids[i].
// Edges point to the higher (degree, id), so following them finds each triangle once and keeps the lists short.
MATCH (low:TriweaveVertex)
USING INDEX SEEK low:TriweaveVertex(graph, id)
WHERE low.graph = $graph AND low.id >= $start AND low.id < $stop
WITH low, [(low)-[:EDGE]->(v) WHERE v:TriweaveVertex | v] AS upward
WHERE size(upward) > 1
UNWIND upward AS middle
UNWIND [(middle)-[:EDGE]->(v) WHERE v IN upward | v] AS high
UNWIND [low, middle, high] AS corner
WITH corner, count(*) AS triangles
RETURN collect(corner.id) AS ids, collect(triangles) AS counts
