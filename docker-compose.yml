# A site:    docker compose up -d                                    (needs .env and site/plant.yaml)
# The demo:  docker compose --profile demo up -d demo demo-grafana   (needs .env)
# docs/deploy.md has the rest, and says which parts have been run.
name: pumphouse

x-service: &service
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging: {driver: local}  # it rotates

x-database: &database
  <<: *service
  image: timescale/timescaledb:2.29.2-pg18
  # A backup holds a lock on every chunk.
  command: [postgres, -c, timescaledb.telemetry_level=off, -c, max_locks_per_transaction=512]
  environment:
    POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env; see docs/deploy.md}
    PUMPHOUSE_DB_PASSWORD: ${PUMPHOUSE_DB_PASSWORD:?set it in .env; see docs/deploy.md}
    TIMESCALEDB_TELEMETRY: "off"
  shm_size: 256m
  stop_grace_period: 2m
  healthcheck:  # over TCP, which stays shut until the first start has made the database
    test: [CMD, pg_isready, --host=127.0.0.1, --port=5432, --username=pumphouse]
    interval: 5s
    timeout: 5s
    retries: 6
    start_period: 5m

x-database-init: &database-init ./deploy/postgres/100_pumphouse.sql:/docker-entrypoint-initdb.d/100_pumphouse.sql:ro

x-pumphouse: &pumphouse
  <<: *service
  image: pumphouse:0.1.0
  pull_policy: never  # the image is yours; a registry's of that name is not
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  stop_grace_period: 1m
  healthcheck:
    test:
      - CMD
      - python
      - -c
      - >-
        import http.client as h; c = h.HTTPConnection('127.0.0.1:8750', timeout=12);
        c.request('GET', '/health'); raise SystemExit(c.getresponse().status != 200)
    interval: 15s
    timeout: 15s
    retries: 3
    start_period: 3m

x-site-environment: &site-environment
  PUMPHOUSE_DATABASE: postgresql://pumphouse@database:5432/pumphouse
  PGPASSWORD: ${PUMPHOUSE_DB_PASSWORD:?}

x-demo-environment: &demo-environment
  PUMPHOUSE_DATABASE: &demo-url postgresql://pumphouse@demo-database:5432/pumphouse
  PGPASSWORD: ${PUMPHOUSE_DB_PASSWORD:?}

x-role: &role
  <<: *pumphouse
  environment: *site-environment
  env_file: [{path: site.env, required: false}]  # the variables that the plant file names

# The folder and not the file, so that an editor's save reaches the running service.
x-site: &site {type: bind, source: ./site, target: /site, read_only: true, bind: {create_host_path: false}}

x-prepare: &prepare
  <<: *pumphouse
  command: [grafana, prepare]  # makes Grafana's read-only role, and ends
  restart: "no"
  healthcheck: {disable: true}

x-grafana: &grafana
  <<: *service
  image: grafana/grafana:12.2.0
  cap_drop: [ALL]
  healthcheck:
    test: [CMD, wget, -q, -Y, "off", -O, /dev/null, "http://127.0.0.1:3000/api/health"]
    interval: 15s
    timeout: 5s
    retries: 3
    start_period: 2m

x-grafana-environment: &grafana-environment
  GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_ADMIN_PASSWORD:?set it in .env; see docs/deploy.md}
  GF_SECURITY_SECRET_KEY: ${GRAFANA_SECRET_KEY:?set it in .env; see docs/deploy.md}
  GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/provisioning/dashboards/pumphouse/dispatch.json
  PUMPHOUSE_GRAFANA_DB_NAME: pumphouse
  PUMPHOUSE_GRAFANA_DB_USER: pumphouse_grafana
  PUMPHOUSE_GRAFANA_DB_PASSWORD: ${PUMPHOUSE_GRAFANA_DB_PASSWORD:?set it in .env; see docs/deploy.md}
  PUMPHOUSE_GRAFANA_DB_SSLMODE: disable
  # Each of these would reach for the internet.
  GF_ANALYTICS_REPORTING_ENABLED: "false"
  GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
  GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false"
  GF_ANALYTICS_FEEDBACK_LINKS_ENABLED: "false"
  GF_NEWS_NEWS_FEED_ENABLED: "false"
  GF_PLUGINS_PREINSTALL_DISABLED: "true"
  GF_PLUGINS_PUBLIC_KEY_RETRIEVAL_DISABLED: "true"
  GF_SECURITY_DISABLE_GRAVATAR: "true"
  GF_SNAPSHOTS_EXTERNAL_ENABLED: "false"

x-provisioning:
  - &datasources ./deploy/grafana/datasources:/etc/grafana/provisioning/datasources:ro
  - &dashboards ./deploy/grafana/dashboards:/etc/grafana/provisioning/dashboards:ro
  - &alerting ./deploy/grafana/alerting:/etc/grafana/provisioning/alerting:ro

services:
  database:
    <<: *database
    volumes: ["database:/var/lib/postgresql", *database-init]

  collector:  # it does not wait for the database, but spools until that answers
    <<: *role
    command: [run, /site/plant.yaml, --only, collector, --host, 0.0.0.0, --port, "8750"]
    volumes: ["collector:/data", *site]

  scheduler:
    <<: *role
    command: [run, /site/plant.yaml, --only, scheduler, --host, 0.0.0.0, --port, "8750"]
    volumes: ["scheduler:/data", *site]
    depends_on: {database: {condition: service_healthy}}

  console:
    <<: *role
    build: &build {context: ., dockerfile: deploy/Dockerfile}  # for all: builds of one tag can collide
    command: [run, /site/plant.yaml, --only, console, --host, 0.0.0.0, --port, "8750"]
    environment:
      <<: *site-environment
      PUMPHOUSE_ALLOW_HOST: ${PUMPHOUSE_ALLOW_HOST:-localhost}
      FORWARDED_ALLOW_IPS: ${FORWARDED_ALLOW_IPS:-127.0.0.1}
    volumes: ["console:/data", *site]
    ports: ["${PUMPHOUSE_BIND:-127.0.0.1}:8750:8750"]
    depends_on: {database: {condition: service_healthy}}

  grafana-prepare:
    <<: *prepare
    environment:
      <<: *site-environment
      PUMPHOUSE_GRAFANA_DB_PASSWORD: ${PUMPHOUSE_GRAFANA_DB_PASSWORD:?}
      PUMPHOUSE_CONSOLE_URL: ${PUMPHOUSE_CONSOLE_URL:-http://127.0.0.1:8750}
    depends_on: {database: {condition: service_healthy}}

  grafana:
    <<: *grafana
    environment:
      <<: *grafana-environment
      PUMPHOUSE_GRAFANA_DB_HOST: database:5432
      GF_DATE_FORMATS_DEFAULT_TIMEZONE: ${SITE_TIMEZONE:?set it in .env; see docs/deploy.md}
      GF_SERVER_ROOT_URL: ${GRAFANA_URL:-http://127.0.0.1:3000}
    volumes: ["grafana:/var/lib/grafana", *datasources, *dashboards, *alerting]
    ports: ["${PUMPHOUSE_BIND:-127.0.0.1}:3000:3000"]
    depends_on: {grafana-prepare: {condition: service_completed_successfully}}

  # The demo shares no database, volume, network or port with the site.
  demo-database:
    <<: *database
    profiles: [demo]
    networks: [demo]
    volumes: ["demo-database:/var/lib/postgresql", *database-init]

  demo:
    <<: *pumphouse
    profiles: [demo]
    networks: [demo]
    build: *build
    command: [demo, --data, /data, --database, *demo-url, --host, 0.0.0.0, --port, "8750"]
    environment: *demo-environment
    volumes: ["demo:/data"]
    ports: ["127.0.0.1:8751:8750"]
    depends_on: {demo-database: {condition: service_healthy}}

  demo-grafana-prepare:
    <<: *prepare
    profiles: [demo]
    networks: [demo]
    environment:
      <<: *demo-environment
      PUMPHOUSE_GRAFANA_DB_PASSWORD: ${PUMPHOUSE_GRAFANA_DB_PASSWORD:?}
      PUMPHOUSE_CONSOLE_URL: http://127.0.0.1:8751
    depends_on: {demo-database: {condition: service_healthy}}

  demo-grafana:
    <<: *grafana
    profiles: [demo]
    networks: [demo]
    environment:
      <<: *grafana-environment
      PUMPHOUSE_GRAFANA_DB_HOST: demo-database:5432
      GF_DATE_FORMATS_DEFAULT_TIMEZONE: Europe/Kyiv
      GF_SERVER_ROOT_URL: http://127.0.0.1:3001
    volumes: ["demo-grafana:/var/lib/grafana", *datasources, *dashboards, *alerting]
    ports: ["127.0.0.1:3001:3000"]
    depends_on: {demo-grafana-prepare: {condition: service_completed_successfully}}

networks:
  demo:

volumes:
  database:
  collector:  # the spool
  scheduler:
  console:
  grafana:
  demo-database:
  demo:
  demo-grafana:
