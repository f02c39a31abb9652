// Records a new graph with $properties.
CREATE (g:TriweaveGraph)
SET g = $properties, g.created = datetime()
