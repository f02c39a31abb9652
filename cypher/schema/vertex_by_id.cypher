// Serves the user's MATCH (v:Vertex {graph: $graph, id: $id}). No parameters.
CREATE INDEX triweave_vertex_by_id IF NOT EXISTS
FOR (v:Vertex) ON (v.graph, v.id)
