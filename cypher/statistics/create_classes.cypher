// Creates the degree classes of $graph with their c(k), from $rows of [degree, vertices, corners, target c(k)].
MATCH (g:TriweaveGraph {name: $graph})
UNWIND $rows AS row
WITH g, row[0] AS k, row[1] AS vertices, row[2] AS corners, row[3] AS target
CREATE (g)-[:HAS_CLASS]->(:DegreeClass:TriweaveClass {
  graph: $graph, degree: k, vertices: vertices, corners: corners, target_clustering: target,
  clustering: CASE WHEN k < 2 THEN 0.0 ELSE 2.0 * corners / (1.0 * k * (k - 1) * vertices) END
})
