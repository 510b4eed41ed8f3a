import shutil
import subprocess

import pytest
from support.deploy import DEPLOY


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd-analyze")
def test_systemd_finds_no_fault_in_the_units(tmp_path):
    for unit in (DEPLOY / "systemd").iterdir():  # it wants the program to exist
        (tmp_path / unit.name).write_text(unit.read_text().replace("/opt/pumphouse/bin/pumphouse", "/bin/true"))
    units = sorted(map(str, tmp_path.iterdir()))
    result = subprocess.run(["systemd-analyze", "verify", "--man=no", *units], capture_output=True, text=True)
    # A misspelt key is only a warning, and the host's own units may draw some too.
    assert (len(units), result.returncode, "pumphouse" in result.stderr) == (3, 0, False), result.stderr
