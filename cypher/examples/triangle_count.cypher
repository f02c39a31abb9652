// The number of triangles, counted anew from the edges.
// Parameters: $graph. Edges point to the higher (degree, id), so following them finds each triangle once.
MATCH (low:TriweaveVertex)
USING INDEX SEEK low:TriweaveVertex(graph, id)
WHERE low.graph = $graph AND low.id >= 0
WITH [(low)-[:EDGE]->(v) WHERE v:TriweaveVertex | v] AS upward
UNWIND upward AS middle
RETURN sum(size([(middle)-[:EDGE]->(high) WHERE high IN upward | high])) AS triangles
