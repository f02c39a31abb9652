// Rows of [degree, vertices, corners] for the vertices of $graph with ids from $start to before $stop.
MATCH (v:TriweaveVertex)
USING INDEX SEEK v:TriweaveVertex(graph, id)
WHERE v.graph = $graph AND v.id >= $start AND v.id < $stop
WITH v.degree AS degree, count(*) AS vertices, sum(v.triangles) AS corners
RETURN collect([degree, vertices, corners]) AS rows
