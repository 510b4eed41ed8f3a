"""There is no default password, so a new service says how to get in."""

import shlex
import sys
import threading
from contextlib import suppress
from pathlib import Path

from pumphouse._errors import InputError
from pumphouse_services.store._database import Database, StoreUnavailableError
from pumphouse_services.store._users import accounts


def explain_first_account(database: Database, data: Path) -> None:
    """From a thread, since a database that is away must delay nothing. The login page says it too."""

    def explain() -> None:
        with suppress(StoreUnavailableError, InputError):
            if not accounts(database):
                command = f"pumphouse user add NAME --role engineer --data {shlex.quote(str(data))}"
                print(
                    f"Nobody can log in yet. Make the first account with:\n  {command}\n"
                    "Add --database or --allow-root if this service has them.",
                    file=sys.stderr,
                )

    threading.Thread(target=explain, name="first-account", daemon=True).start()
