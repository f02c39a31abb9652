// Sets knn(k), the limit of c(k) and c_eff(k) on the classes of $graph, and counts those whose edges are not k N_k.
// An edge between degrees j and k lies in at most min(j, k) - 1 triangles, which gives the limit.
MATCH (c:TriweaveClass {graph: $graph})
WITH c, c.degree AS k, c.degree * c.vertices AS stubs,
     [(c)-[j:JOINS]->(d) | [d.degree, j.edges]] + [(c)<-[j:JOINS]-(d) | [d.degree, j.edges]] AS row
WITH c, k, stubs,
     reduce(sum = 0, cell IN row | sum + cell[1]) AS ends,
     reduce(sum = 0, cell IN row | sum + cell[1] * cell[0]) AS degrees,
     reduce(sum = 0, cell IN row | sum + cell[1] * (CASE WHEN cell[0] < k THEN cell[0] ELSE k END - 1)) AS most
SET c.knn = CASE WHEN k > 0 THEN 1.0 * degrees / stubs END,
    c.clustering_limit = CASE WHEN k < 2 THEN 0.0 ELSE 1.0 * most / stubs / (k - 1) END,
    c.effective_clustering = CASE WHEN most > 0 THEN 2.0 * c.corners / most END
RETURN count(CASE WHEN ends <> stubs THEN c END) AS uneven
