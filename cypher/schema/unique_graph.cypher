// One graph for each name. No parameters.
CREATE CONSTRAINT triweave_unique_graph IF NOT EXISTS
FOR (g:TriweaveGraph) REQUIRE g.name IS UNIQUE
