// The names of the indexes that triweave has made, those behind its constraints included. No parameters.
SHOW INDEXES YIELD name, state
WHERE name STARTS WITH 'triweave_' AND state = 'ONLINE'
RETURN name
