// Shows that the writer $token of the graph $name is alive.
MATCH (w:TriweaveWriter {name: $name, token: $token})
SET w.heartbeat = timestamp()
