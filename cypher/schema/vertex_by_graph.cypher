// Serves the user's MATCH (v:Vertex {graph: $graph}). No parameters.
CREATE INDEX triweave_vertex_by_graph IF NOT EXISTS
FOR (v:Vertex) ON (v.graph)
