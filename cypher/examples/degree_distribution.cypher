// P(k): the share of the vertices that have each degree.
// Parameters: $graph.
MATCH (g:TriweaveGraph {name: $graph})-[:HAS_CLASS]->(c:DegreeClass)
RETURN c.degree AS degree, c.vertices AS vertices, 1.0 * c.vertices / g.vertices AS share
ORDER BY degree
