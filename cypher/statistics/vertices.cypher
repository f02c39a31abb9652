// Sets T_i = $triangles[id - $start] and c_i on the vertices of $graph with ids from $start to before $stop.
MATCH (v:TriweaveVertex)
USING INDEX SEEK v:TriweaveVertex(graph, id)
WHERE v.graph = $graph AND v.id >= $start AND v.id < $stop
WITH v, v.degree AS k, $triangles[v.id - $start] AS triangles
SET v.triangles = triangles,
    v.clustering = CASE WHEN k < 2 THEN 0.0 ELSE 2.0 * triangles / (k * (k - 1)) END
