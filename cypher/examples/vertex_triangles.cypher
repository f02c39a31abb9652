// The triangles through the vertex with a given id, as their other two corners.
// Parameters: $graph, $id.
MATCH (v:TriweaveVertex {graph: $graph, id: $id})
USING INDEX SEEK v:TriweaveVertex(graph, id)
WITH [(v)-[:EDGE]-(w) WHERE w:TriweaveVertex | w] AS around
UNWIND around AS second
UNWIND [(second)-[:EDGE]->(w) WHERE w IN around | w] AS third
RETURN second.id AS second, third.id AS third, second.name AS second_name, third.name AS third_name
ORDER BY second, third
