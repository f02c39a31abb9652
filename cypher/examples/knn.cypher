// knn(k): the mean degree of a neighbour, by degree.
// Parameters: $graph.
MATCH (:TriweaveGraph {name: $graph})-[:HAS_CLASS]->(c:DegreeClass)
WHERE c.degree > 0
RETURN c.degree AS degree, c.knn AS knn
ORDER BY degree
