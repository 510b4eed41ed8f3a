import os
from pathlib import Path

# Two workers with a thread pool each would only fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

pytest_plugins = [f"support.{path.stem}" for path in sorted(Path(__file__).parent.glob("support/*_fixtures.py"))]
