// The 100 vertices of highest degree, the most clustered first.
// Parameters: $graph.
MATCH (v:TriweaveVertex)
USING INDEX SEEK v:TriweaveVertex(graph, id)
WHERE v.graph = $graph AND v.id >= 0
WITH v ORDER BY v.degree DESC, v.id LIMIT 100
RETURN v.id AS id, v.name AS name, v.degree AS degree, v.triangles AS triangles, v.clustering AS clustering
ORDER BY clustering DESC, degree DESC, id
