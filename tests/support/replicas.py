"""A PostgreSQL primary and its asynchronous standby, on loopback."""

import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from pumphouse_services.store._account import server_account
from pumphouse_services.store._embedded import programs
from support.net import free_port


class Cluster:
    def __init__(self, folder, name, account):
        self.folder, self.name, self.account, self.port = folder, name, account, free_port()
        self.address = f"127.0.0.1:{self.port}"
        self.url = url_of(self)

    def run(self, program, *arguments, check=True):
        command = [programs() / program, f"--pgdata={self.name}", *arguments]
        with tempfile.TemporaryFile() as output:  # the server would hold a pipe open
            options = {"cwd": self.folder, "stdout": output, "stderr": output, **self.account.process_options()}
            status = subprocess.call(command, **options)
            output.seek(0)
            assert not (check and status), output.read()

    def start(self):
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories='' -c fsync=off"
        self.run("pg_ctl", "start", "--timeout=180", f"--log={self.name}.log", f"--options={options}")

    def crash(self, check=True):
        self.run("pg_ctl", "stop", "--mode=immediate", check=check)

    def promote(self):
        self.run("pg_ctl", "promote", "--timeout=180")


def url_of(*clusters):
    return f"postgresql://postgres@{','.join(cluster.address for cluster in clusters)}/postgres"


@contextmanager
def primary_and_standby():
    with tempfile.TemporaryDirectory(prefix="replicas-") as name:
        account = server_account(folder := Path(name), programs(), allow_root=True)
        account.give(folder)
        primary, standby = Cluster(folder, "primary", account), Cluster(folder, "standby", account)
        try:
            primary.run("initdb", "--username=postgres", "--encoding=UTF8", "--locale=C", "--auth=trust", "--no-sync")
            primary.start()
            standby.run("pg_basebackup", f"--dbname={primary.url}", "-R", "--checkpoint=fast", "--no-sync")
            standby.start()
            yield primary, standby
        finally:
            primary.crash(check=False)
            standby.crash(check=False)
