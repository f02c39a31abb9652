# Neo4j and triweave in containers. See "Containers" in docs/server.md.
name: triweave

services:
  neo4j:
    image: neo4j:2026.01.4
    ports:
      - "127.0.0.1:7474:7474"
      - "127.0.0.1:7687:7687"
    environment:
      NEO4J_AUTH: "neo4j/${NEO4J_PASSWORD:?set NEO4J_PASSWORD to at least 8 characters, without a slash}"
      # In these names _ stands for a dot, and __ for an underscore.
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
      NEO4J_dbms_fleet__manager_enabled: "false"
      NEO4J_db_tx__log_rotation_retention__policy: keep_none
      NEO4J_server_memory_heap_max__size: "${TRIWEAVE_HEAP:-2g}"
      NEO4J_server_memory_pagecache_size: "${TRIWEAVE_PAGE_CACHE:-1g}"
    volumes:
      - data:/data
    healthcheck:
      # The HTTP port opens after Bolt, and asking it puts no password on a command line.
      test: ["CMD", "wget", "--quiet", "--output-document=/dev/null", "http://localhost:7474"]
      interval: 5s
      timeout: 5s
      retries: 12
      start_period: 60s

  triweave:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    # A command, not a daemon: `run` starts it and `up` does not.
    profiles: [command]
    depends_on:
      neo4j:
        condition: service_healthy
    user: "${TRIWEAVE_USER:-1000:1000}"
    environment:
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_USERNAME: neo4j
      NEO4J_PASSWORD: "${NEO4J_PASSWORD:?set NEO4J_PASSWORD to at least 8 characters, without a slash}"
    volumes:
      - "${TRIWEAVE_FILES:-..}:/files"
      - cache:/cache

volumes:
  data:
  cache:
