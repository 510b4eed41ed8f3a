"""`pumphouse grafana`."""

import os
import re
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pumphouse._errors import InputError
from pumphouse_services.cli._options import DatabaseUrl

_SHORTEST_PASSWORD = 12


class SslMode(StrEnum):
    DISABLE = "disable"
    REQUIRE = "require"
    VERIFY_CA = "verify-ca"
    VERIFY_FULL = "verify-full"


def _setting(name: str, metavar: str | None, text: str) -> typer.models.OptionInfo:
    """One of the data source's, under the name that the provisioning file reads too."""
    variable = f"PUMPHOUSE_GRAFANA_DB_{name.upper()}"
    option: typer.models.OptionInfo = typer.Option(f"--db-{name}", metavar=metavar, envvar=variable, help=text)
    return option


Timezone = Annotated[str | None, typer.Option("--timezone", metavar="ZONE", help="The site's, such as Europe/Kyiv.")]
User = Annotated[str | None, _setting("user", "ROLE", "The read-only role; by default DATABASE_grafana.")]

_grafana = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Set up the Grafana dashboards.")


def register(app: typer.Typer) -> None:
    app.add_typer(_grafana, name="grafana")


@_grafana.command()
def prepare(
    url: DatabaseUrl = None,
    user: User = None,
    console: Annotated[
        str | None,
        typer.Option(
            "--console", metavar="URL", envvar="PUMPHOUSE_CONSOLE_URL", help="The console, as a browser reaches it."
        ),
    ] = None,
) -> None:
    """Make the views, and the read-only role with the password in PUMPHOUSE_GRAFANA_DB_PASSWORD."""
    from contextlib import closing

    from pumphouse_services.store._database import Database
    from pumphouse_services.store._reader_role import prepare_reader, set_console_url

    if not url:
        raise InputError("give --database: Grafana needs a server, since it cannot reach the embedded store")
    if console and not re.fullmatch(r"https?://[^\s/@?#]+(/[^\s?#]*)?", console):
        raise InputError("--console is not the console's address; write it as http://127.0.0.1:8750")
    if len(password := _password()) < _SHORTEST_PASSWORD:
        raise InputError(f"PUMPHOUSE_GRAFANA_DB_PASSWORD is too short; give at least {_SHORTEST_PASSWORD} characters")
    with closing(Database(url)) as database:
        reader = prepare_reader(database, password, user)
        if console:
            set_console_url(database, console.rstrip("/"))
    print(f"The role {reader.role} may read the views of the database {reader.database}.")
    if not reader.password_set:
        print("Warning: its password is unchanged, since only an administrator may alter this role.", file=sys.stderr)


@_grafana.command()
def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", show_default=False)], timezone: Timezone = None
) -> None:
    """Write the files for Grafana's provisioning folder."""
    from pumphouse_dashboards._provisioning import provisioning_files
    from pumphouse_services.cli._output import replacing

    files = provisioning_files(_checked(timezone) or "")
    for name, text in files.items():
        path = folder / name
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{path.parent}: cannot make this folder ({error.strerror}); give another DIR") from None
        with replacing(path) as draft:
            draft.write_text(text, encoding="utf-8", newline="\n")
    print(f"Wrote {len(files)} files to {folder}.")


@_grafana.command()
def push(
    url: Annotated[
        str, typer.Option("--url", metavar="URL", envvar="PUMPHOUSE_GRAFANA_URL", help="Grafana's address.")
    ],
    host: Annotated[str | None, _setting("host", "HOST:PORT", "The store, as Grafana reaches it.")] = None,
    name: Annotated[str, _setting("name", "DATABASE", "The store's database.")] = "pumphouse",
    user: User = None,
    sslmode: Annotated[SslMode, _setting("sslmode", None, "TLS between Grafana and the store.")] = SslMode.REQUIRE,
    timezone: Timezone = None,
) -> None:
    """Install the dashboards in a running Grafana, with the token in PUMPHOUSE_GRAFANA_TOKEN. It can be repeated."""
    from pumphouse_dashboards import _push
    from pumphouse_dashboards._catalogue import Login

    token = os.environ.get("PUMPHOUSE_GRAFANA_TOKEN", "").strip()
    if not re.fullmatch(r"[!-~]+", token):
        raise InputError("set PUMPHOUSE_GRAFANA_TOKEN to the token of a Grafana service account with the role Admin")
    if host and "@" in host:
        raise InputError("--db-host takes a host and a port alone, such as 127.0.0.1:5432")
    login = Login(host, name, user or f"{name}_grafana", sslmode.value, _password()) if host else None
    try:
        for done in _push.push(url, token, login, _checked(timezone)):
            print(done)
    except _push.PushError as error:
        print(f"Error: {error}", file=sys.stderr)
        raise typer.Exit(1) from None


def _password() -> str:
    if password := os.environ.get("PUMPHOUSE_GRAFANA_DB_PASSWORD"):
        return password
    raise InputError("set PUMPHOUSE_GRAFANA_DB_PASSWORD to the read-only role's password; it has no default")


def _checked(timezone: str | None) -> str | None:
    from pydantic import ValidationError

    from pumphouse.plant._site import Site

    try:
        return timezone and Site.model_validate({"timezone": timezone}).timezone
    except ValidationError as error:
        raise InputError(f"--timezone: {error.errors()[0]['msg'].removeprefix('Value error, ')}") from None
