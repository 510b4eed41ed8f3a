"""`pumphouse user` and `pumphouse token`."""

import getpass
import sys
from collections.abc import Iterable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pumphouse._errors import InputError
from pumphouse_services.cli._options import DEFAULT_DATA, AllowRoot, Data, DatabaseUrl
from pumphouse_services.console.access._roles import Role
from pumphouse_services.console.access._secrets import checked_name, hash_key, hash_password, new_key

if TYPE_CHECKING:
    from pumphouse_services.store._database import Database
    from pumphouse_services.store._users import Holder

Name = Annotated[str, typer.Argument(metavar="NAME", show_default=False)]
RoleOption = Annotated[
    Role, typer.Option("--role", help="An operator also handles alarms; an engineer also takes them out of service.")
]

_user = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Manage the console's accounts.")
_token = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Manage the tokens with which scripts log in.")


def register(app: typer.Typer) -> None:
    app.add_typer(_user, name="user")
    app.add_typer(_token, name="token")


@_user.command("add")
def add_user(
    name: Name, role: RoleOption, data: Data = DEFAULT_DATA, url: DatabaseUrl = None, allow_root: AllowRoot = False
) -> None:
    """Make an account. The password is asked for, or read from standard input."""
    from pumphouse_services.store._users import add_account

    name, password_hash = checked_name(name), hash_password(_ask_password())
    with _store(data, url, allow_root, create=True) as database:
        if not add_account(database, name, role, password_hash):
            raise InputError(f"{name} has an account already; change it with `user password` or `user role`")
    print(f"Added {name} as {role} to {'the database' if url else f'the store in {data.resolve()}'}.")


@_user.command("password")
def change_password(
    name: Name, data: Data = DEFAULT_DATA, url: DatabaseUrl = None, allow_root: AllowRoot = False
) -> None:
    """Set a new password, and end the account's logins."""
    from pumphouse_services.store._users import set_password

    name, password_hash = checked_name(name), hash_password(_ask_password())
    with _store(data, url, allow_root) as database:
        _must_exist(set_password(database, name, password_hash), "user", name)
    print(f"Changed the password of {name}.")


@_user.command("role")
def change_role(
    name: Name, role: RoleOption, data: Data = DEFAULT_DATA, url: DatabaseUrl = None, allow_root: AllowRoot = False
) -> None:
    """Give an account another role."""
    from pumphouse_services.store._users import set_role

    with _store(data, url, allow_root) as database:
        _must_exist(set_role(database, checked_name(name), role), "user", name)
    print(f"The role of {name} is now {role}.")


@_user.command("remove")
def remove_user(name: Name, data: Data = DEFAULT_DATA, url: DatabaseUrl = None, allow_root: AllowRoot = False) -> None:
    """Remove an account. The journal keeps what it did."""
    from pumphouse_services.store._users import remove_account

    with _store(data, url, allow_root) as database:
        _must_exist(remove_account(database, checked_name(name)), "user", name)
    print(f"Removed {name}.")


@_user.command("list")
def list_users(data: Data = DEFAULT_DATA, url: DatabaseUrl = None, allow_root: AllowRoot = False) -> None:
    """List the accounts."""
    from pumphouse_services.store._users import accounts

    with _store(data, url, allow_root) as database:
        _print(accounts(database))


@_token.command("add")
def make_token(
    name: Name,
    role: RoleOption = Role.VIEWER,
    data: Data = DEFAULT_DATA,
    url: DatabaseUrl = None,
    allow_root: AllowRoot = False,
) -> None:
    """Make a token, and print it alone on standard output."""
    from pumphouse_services.store._users import add_token

    name, key = checked_name(name), new_key()
    with _store(data, url, allow_root, create=True) as database:
        if not add_token(database, name, role, hash_key(key)):
            raise InputError(f"there is a token named {name} already; remove it first, or choose another name")
    print("It is shown only now. Send it in the header `Authorization: Bearer TOKEN`.", file=sys.stderr)
    print(key)


@_token.command("remove")
def revoke_token(name: Name, data: Data = DEFAULT_DATA, url: DatabaseUrl = None, allow_root: AllowRoot = False) -> None:
    """Remove a token."""
    from pumphouse_services.store._users import remove_token

    with _store(data, url, allow_root) as database:
        _must_exist(remove_token(database, checked_name(name)), "token", name)
    print(f"Removed {name}.")


@_token.command("list")
def list_tokens(data: Data = DEFAULT_DATA, url: DatabaseUrl = None, allow_root: AllowRoot = False) -> None:
    """List the tokens by name."""
    from pumphouse_services.store._users import tokens

    with _store(data, url, allow_root) as database:
        _print(tokens(database))


def _store(data: Path, url: str | None, allow_root: bool, create: bool = False) -> AbstractContextManager["Database"]:
    from pumphouse_services.store._database import open_database

    return open_database(data, url, allow_root=allow_root, create=create)


def _ask_password() -> str:
    """Never from an argument, which the shell's history and the list of processes would show."""
    try:
        if not sys.stdin.isatty():
            return sys.stdin.readline().removeprefix("\ufeff").rstrip("\r\n")
        password = getpass.getpass("Password: ")
        if password != getpass.getpass("Once more: "):
            raise InputError("the two passwords differ; try again")
    except (UnicodeError, EOFError):
        raise InputError("cannot read the password; give it as one line of UTF-8") from None
    return password


def _must_exist(found: bool, kind: str, name: str) -> None:
    if not found:
        raise InputError(f"there is no {kind} named {name}; `pumphouse {kind} list` shows them")


def _print(holders: Iterable["Holder"]) -> None:
    from pumphouse_services.cli._output import table, terminal

    rows = [(holder.name, holder.role, holder.created.date().isoformat()) for holder in holders]
    terminal().print(table(("Name", "Role", "Made"), rows, text_columns=3))
