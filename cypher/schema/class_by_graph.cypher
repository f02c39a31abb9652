// Finds the degree classes of one graph among those of many. No parameters.
CREATE INDEX triweave_class_by_graph IF NOT EXISTS
FOR (c:TriweaveClass) ON (c.graph)
