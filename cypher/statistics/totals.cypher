// Sets the number of triangles of $graph, and its clustering error if $judged, from its degree classes.
MATCH (g:TriweaveGraph {name: $graph})
OPTIONAL MATCH (g)-[:HAS_CLASS]->(c:TriweaveClass)
WITH g, sum(c.corners) AS corners, sum(c.target_clustering) AS wanted,
     sum(abs(c.clustering - c.target_clustering)) AS missed
SET g.triangles = corners / 3,
    g.clustering_error = CASE WHEN $judged THEN missed / CASE WHEN wanted > 0 THEN wanted ELSE 1.0 END END
