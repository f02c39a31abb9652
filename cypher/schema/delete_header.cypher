// Deletes the record of $graph, once its content is gone.
MATCH (g:TriweaveGraph {name: $graph})
DETACH DELETE g
