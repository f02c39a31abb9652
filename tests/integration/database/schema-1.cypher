// A finished graph as schema version 1 stores it; $target is the bytes of schema-1.json.
// Every later release must open this, so never edit it: add a file for the new version.
CREATE (g:TriweaveGraph {
  name: 'schema-1', schema_version: 1, status: 'complete', created: datetime('2026-12-21T08:02:30Z'),
  seed: 1, method: 'guided', engine: 'neo4j', seconds: 3.4, reached: true,
  options: '{"seed": 1, "method": "guided", "tolerance": 0.01, "effort": 1.0, "window": 5000000}',
  vertices: 4, edges: 4, triangles: 1, target_triangles: 1, clustering_error: 0.0
}),
(:TriweaveChunk {graph: 'schema-1', kind: 'target', part: 0, data: $target}),
(a:Vertex:TriweaveVertex {graph: 'schema-1', id: 0, name: 'a', degree: 2, triangles: 1, clustering: 1.0}),
(b:Vertex:TriweaveVertex {graph: 'schema-1', id: 1, name: 'b', degree: 2, triangles: 1, clustering: 1.0}),
(c:Vertex:TriweaveVertex {graph: 'schema-1', id: 2, name: 'c', degree: 3, triangles: 1, clustering: 1.0 / 3}),
(d:Vertex:TriweaveVertex {graph: 'schema-1', id: 3, name: 'd', degree: 1, triangles: 0, clustering: 0.0}),
(a)-[:EDGE]->(b), (a)-[:EDGE]->(c), (b)-[:EDGE]->(c), (d)-[:EDGE]->(c),
(g)-[:HAS_CLASS]->(one:DegreeClass:TriweaveClass {
  graph: 'schema-1', degree: 1, vertices: 1, corners: 0, knn: 3.0,
  clustering: 0.0, target_clustering: 0.0, clustering_limit: 0.0
}),
(g)-[:HAS_CLASS]->(two:DegreeClass:TriweaveClass {
  graph: 'schema-1', degree: 2, vertices: 2, corners: 2, knn: 2.5,
  clustering: 1.0, target_clustering: 1.0, clustering_limit: 1.0, effective_clustering: 1.0
}),
(g)-[:HAS_CLASS]->(three:DegreeClass:TriweaveClass {
  graph: 'schema-1', degree: 3, vertices: 1, corners: 1, knn: 5.0 / 3,
  clustering: 1.0 / 3, target_clustering: 1.0 / 3, clustering_limit: 1.0 / 3, effective_clustering: 1.0
}),
(one)-[:JOINS {edges: 1, f: 8.0 / 3}]->(three),
(two)-[:JOINS {edges: 1, f: 1.0}]->(two),
(two)-[:JOINS {edges: 2, f: 4.0 / 3}]->(three)
