// Projects the graph as undirected for Graph Data Science, by default under its own name.
// Parameters: $graph, $projection. The projection lives in the server's memory; the database is not changed.
MATCH (v:TriweaveVertex)
USING INDEX SEEK v:TriweaveVertex(graph, id)
WHERE v.graph = $graph AND v.id >= 0
OPTIONAL MATCH (v)-[:EDGE]->(w:TriweaveVertex)
WITH gds.graph.project($projection, v, w, {}, {undirectedRelationshipTypes: ['*']}) AS projected
RETURN projected.graphName AS projection, projected.nodeCount AS vertices, projected.relationshipCount / 2 AS edges
