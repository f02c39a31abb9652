// c(k) against its target and its limit.
// Parameters: $graph.
MATCH (:TriweaveGraph {name: $graph})-[:HAS_CLASS]->(c:DegreeClass)
RETURN c.degree AS degree, c.vertices AS vertices, c.clustering AS clustering,
       c.target_clustering AS target_clustering, c.clustering_limit AS clustering_limit
ORDER BY degree
