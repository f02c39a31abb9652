// One vertex for each graph and id. It is on our own label, so it binds none of the user's nodes. No parameters.
CREATE CONSTRAINT triweave_unique_vertex IF NOT EXISTS
FOR (v:TriweaveVertex) REQUIRE (v.graph, v.id) IS UNIQUE
