"""`pumphouse certificate`."""

import os
import re
import socket
from pathlib import Path
from typing import Annotated

import typer

from pumphouse._errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(certificate)


def certificate(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the two files.")] = Path(),
    uri: Annotated[
        str | None, typer.Option("--uri", metavar="URI", help="The application URI; urn:HOST:pumphouse.")
    ] = None,
    days: Annotated[int, typer.Option("--days", metavar="N", min=1, max=36500, help="How long it is valid.")] = 1825,
) -> None:
    """Make the certificate and key with which Pumphouse opens secured OPC UA sessions."""
    from pumphouse_connectors.opcua._certificates import fingerprint, make_certificate, read_certificate

    host = re.sub(r"[^A-Za-z0-9.-]", "-", socket.gethostname()) or "localhost"
    uri = uri or f"urn:{host}:pumphouse"
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9+.-]*:[!-~]+", uri):
        raise InputError("--uri is not a URI; write it in ASCII with no space, as urn:station-1:pumphouse")
    public, private = folder / "pumphouse.der", folder / "pumphouse.key"
    for path in filter(os.path.lexists, (public, private)):
        raise InputError(f"{path} exists, and servers may trust it; move it away, or give another folder")
    der, pem = make_certificate(uri, host, days)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with open(private, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(pem)
        public.write_bytes(der)
    except OSError as error:
        raise InputError(f"{folder}: cannot write there ({error.strerror}); give another folder") from None
    print(f"Made {public} for {uri}, with the fingerprint\n  {fingerprint(read_certificate(public))}")
    print(f"Have the server trust it, and keep {private} secret. Then add to the device:")
    print(f"  security: encrypt\n  certificate: {public.resolve()}\n  private_key: {private.resolve()}")
    print("pumphouse probe then shows the server's fingerprint, for server_certificate.")
