// All that is recorded about $graph.
MATCH (g:TriweaveGraph {name: $graph})
RETURN properties(g) AS header
