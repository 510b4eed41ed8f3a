"""`pumphouse browse`."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from pumphouse._errors import InputError

if TYPE_CHECKING:
    from pumphouse.plant._devices import Device


def register(app: typer.Typer) -> None:
    app.command()(browse)


def browse(
    source: Annotated[
        str, typer.Argument(metavar="PLANT|URL", help="A plant file, or an open server's opc.tcp:// address.")
    ],
    device: Annotated[str | None, typer.Argument(metavar="[DEVICE]", help="Its name in the plant file.")] = None,
    match: Annotated[str, typer.Option("--match", metavar="TEXT", help="Only variables whose path holds this.")] = "",
    limit: Annotated[int, typer.Option("--limit", metavar="N", min=1, help="The most variables to list.")] = 2000,
) -> None:
    """List an OPC UA server's variables as lines for the plant file."""
    import asyncio

    from pumphouse_connectors._pollers import quieten_libraries
    from pumphouse_connectors._reader import ReadError
    from pumphouse_connectors.opcua import _browse
    from pumphouse_connectors.opcua._session import Sessions
    from pumphouse_services.commissioning._browse_lines import signal_lines

    name, server = _server_at(source, device) if "://" in source else _server_in(source, device)

    async def listed() -> list[_browse.Variable]:
        session = Sessions().to(server)
        try:
            return await _browse.browse(session, limit + 1, match)
        finally:
            await session.close()

    quieten_libraries()
    try:
        variables = asyncio.run(listed())
    except ReadError as error:
        print(f"Error: {error}", file=sys.stderr)
        raise typer.Exit(1) from None
    for line in signal_lines(variables[:limit], name):
        print(line)
    if len(variables) > limit:
        print(f"Warning: there are more than {limit} variables; use --match or --limit", file=sys.stderr)
    elif not variables:
        print("No variable was found.", file=sys.stderr)


def _server_at(url: str, name: str | None) -> tuple[str, "Device"]:
    from pumphouse.plant._devices import Device
    from pumphouse.plant._endpoints import parse_endpoint

    try:
        parse_endpoint(url, "opcua")
    except ValueError as error:
        raise InputError(
            f"the server's address: {error}" + (" to a device in a plant file" if "@" in url else "")
        ) from None
    return name or "plc", Device.model_validate({"opcua": url, "security": "none", "timeout": "10 s"})


def _server_in(path: str, name: str | None) -> tuple[str, "Device"]:
    from pumphouse.plant._fields import suggest
    from pumphouse.plant._load import load_plant

    servers = {key: device for key, device in load_plant(path).devices.items() if device.opcua}
    if name is None and len(servers) == 1:
        (name,) = servers
    if name is None or name not in servers:
        raise InputError(f"{path}: name one of its OPC UA devices after the file; {suggest(name or '', servers)}")
    return name, servers[name]
