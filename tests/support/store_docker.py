"""TimescaleDB in a container, where a Docker engine answers."""

import re
import secrets
from contextlib import closing, contextmanager
from functools import cache

from support.files import ROOT
from support.net import wait_for

[TIMESCALE_IMAGE] = set(re.findall(r"timescale/timescaledb:\S+", (ROOT / "docker-compose.yml").read_text("utf-8")))


@cache
def docker_answers():
    """Whether there is an engine that runs Linux containers."""
    import docker

    try:
        with closing(docker.from_env(timeout=10)) as client:
            return client.info()["OSType"] == "linux"
    except (docker.errors.DockerException, OSError):
        return False


@contextmanager
def timescale_container():
    """The URL of its superuser. Its port is published on loopback alone."""
    from testcontainers.core.container import DockerContainer

    password = secrets.token_hex(12)
    container = DockerContainer(TIMESCALE_IMAGE, command="postgres -c fsync=off -c max_worker_processes=24")
    container.with_envs(POSTGRES_PASSWORD=password, TIMESCALEDB_TELEMETRY="off", NO_TS_TUNE="true")
    container.ports["5432"] = ("127.0.0.1", None)
    with container:
        url = f"postgresql://postgres:{password}@127.0.0.1:{container.get_exposed_port(5432)}/postgres"
        wait_for(lambda: _answers(url), "TimescaleDB's container", seconds=180, every=0.5)
        yield url


def _answers(url):
    import psycopg

    try:
        psycopg.connect(url, connect_timeout=5).close()
    except psycopg.OperationalError:
        return False
    return True
