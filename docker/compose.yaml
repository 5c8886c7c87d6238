# See docs/deploying.md. From this folder: docker compose up --build --detach
name: stubborn-agents

services:
  neo4j:
    image: neo4j:5.26
    restart: unless-stopped
    stop_grace_period: 3m
    environment:
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:?Set NEO4J_PASSWORD to 8 characters or more}
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
      NEO4J_server_bolt_telemetry_enabled: "false"
      NEO4J_server_memory_heap_max__size: ${STUBBORN_HEAP:-4g}
      NEO4J_server_memory_pagecache_size: ${STUBBORN_PAGECACHE:-2g}
    ports:
      - 127.0.0.1:7474:7474
      - 127.0.0.1:7687:7687
    volumes:
      - graph:/data
      - logs:/logs
    healthcheck:
      test: [CMD-SHELL, 'NEO4J_USERNAME=neo4j NEO4J_PASSWORD="$${NEO4J_AUTH#*/}" cypher-shell "RETURN 1"']
      interval: 15s
      timeout: 15s
      retries: 10
      start_period: 60s

  jobs:
    build:
      context: ..
      dockerfile: docker/Dockerfile
      args:
        TORCH_CPU_INDEX: ${TORCH_CPU_INDEX:-}
    command: [jobs, /config/topic.toml]
    init: true
    restart: unless-stopped
    stop_grace_period: 1m
    depends_on:
      neo4j:
        condition: service_healthy
    environment:
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_PASSWORD: ${NEO4J_PASSWORD:?Set NEO4J_PASSWORD to 8 characters or more}
      X_BEARER_TOKEN: ${X_BEARER_TOKEN:-}
      BLUESKY_APP_PASSWORD: ${BLUESKY_APP_PASSWORD:-}
      MASTODON_TOKEN: ${MASTODON_TOKEN:-}
    volumes:
      - home:/data
      - ./topic.toml:/config/topic.toml:ro
      - ./inbox:/config/inbox:ro

volumes:
  graph:
  logs:
  home:
