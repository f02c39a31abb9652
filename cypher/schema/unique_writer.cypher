// One writer for each name. No parameters.
CREATE CONSTRAINT triweave_unique_writer IF NOT EXISTS
FOR (w:TriweaveWriter) REQUIRE w.name IS UNIQUE
