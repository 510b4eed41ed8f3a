"""No test may end with a write having been sent to a device."""

import logging

import pytest

_SAID = "A simulated device was sent a write"


@pytest.fixture(autouse=True)
def device_writes(request):
    """What the simulator logged of writes, in this process or in the log of one that the test started."""
    writes, handler = [], logging.Handler()
    handler.emit = lambda record: writes.append(record.getMessage())
    logger = logging.getLogger("pumphouse_services.simulator._requests")
    folder = request.getfixturevalue("tmp_path") if "tmp_path" in request.fixturenames else None
    logger.addHandler(handler)
    yield writes
    logger.removeHandler(handler)
    logs = [path for path in folder.glob("*log") if path.is_file()] if folder else []
    assert writes + [path for path in logs if _SAID.encode() in path.read_bytes()] == []
