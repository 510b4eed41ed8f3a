import os
import signal
import subprocess
import sys
from contextlib import contextmanager

import psutil
import pytest
from support.net import wait_for
from support.store import T0

from pumphouse import InputError
from pumphouse._readings import Quality
from pumphouse_services.store._database import StoreUnavailableError, open_database
from pumphouse_services.store._samples import iter_samples, write_samples

SAMPLE = ("a/x", T0, 1.0, Quality.GOOD, 1.0)
USER = """
import pathlib, signal, sys
from pumphouse_services.store._database import open_database
signal.signal(signal.SIGINT, lambda *_: print("interrupted", flush=True))
with open_database(pathlib.Path(sys.argv[1]), allow_root=True) as database:
    database.check()
    print("ready", flush=True)
    sys.stdin.read()
"""


@contextmanager
def other_user(folder):
    """Another process, which uses the folder until the block ends."""
    with subprocess.Popen(
        [sys.executable, "-c", USER, folder],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
    ) as process:
        assert process.stdout.readline() == "ready\n"
        yield process


def server_pid(folder):
    path = folder / "postgres" / "postmaster.pid"
    return int(path.read_bytes().split()[0]) if path.exists() else None


def test_it_stops_when_its_last_user_leaves_even_in_an_awkward_folder(tmp_path):
    folder = tmp_path / "насосна $HOME's data, 100%" / ("long " * 12 + "path")
    with other_user(folder), open_database(folder, allow_root=True, create=False) as database:
        pid = server_pid(folder)
        with open_database(folder, allow_root=True) as again:
            write_samples(again, [SAMPLE])
        database.check()
    assert pid
    assert server_pid(folder) is None
    with open_database(folder, allow_root=True) as database:
        pid = server_pid(folder)
        with other_user(folder):
            pass
        assert server_pid(folder) == pid
        assert list(iter_samples(database)) == [SAMPLE]
    assert server_pid(folder) is None


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
def test_it_outlives_ctrl_c_and_comes_back_after_kills(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a b")
    with other_user(folder) as user:
        pid = server_pid(folder)
        assert os.getsid(pid) != os.getsid(user.pid)
        os.killpg(user.pid, signal.SIGINT)
        assert user.stdout.readline() == "interrupted\n"
        user.kill()
    with open_database(folder, allow_root=True) as database:
        write_samples(database, [SAMPLE])
        assert server_pid(folder) == pid
        psutil.Process(pid).kill()

        def restarted():
            try:
                return list(iter_samples(database)) == [SAMPLE] and server_pid(folder) != pid
            except StoreUnavailableError:
                return False

        wait_for(restarted, "the server to come back")
    assert server_pid(folder) is None

    # After a power cut, the server's old number may belong to any process.
    (folder / "postgres" / "postmaster.pid").write_text(f"{os.getpid()}\n\n\n5432\n\n\n\nready\n")
    with open_database(folder, allow_root=True) as database:
        assert list(iter_samples(database)) == [SAMPLE]


@pytest.mark.skipif(sys.platform == "win32", reason="has no root")
def test_root_is_asked_before_anything_is_changed(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    with pytest.raises(InputError, match="--allow-root"), open_database(tmp_path / "data"):
        pass
    assert not list(tmp_path.iterdir())


def test_a_folder_that_cannot_serve_is_explained(tmp_path):
    with pytest.raises(InputError, match="holds no Pumphouse store"), open_database(tmp_path, create=False):
        pass
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot keep the store"), open_database(tmp_path / "file", allow_root=True):
        pass
    (tmp_path / "postgres").mkdir()
    (tmp_path / "postgres" / "PG_VERSION").write_text("19\n")
    with pytest.raises(InputError, match="made by PostgreSQL 19"), open_database(tmp_path, allow_root=True):
        pass
