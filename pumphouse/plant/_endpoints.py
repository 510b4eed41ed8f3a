"""A device's address, taken apart."""

from dataclasses import dataclass
from urllib.parse import SplitResult, parse_qsl, urlsplit

EXAMPLES = {"modbus": "tcp://127.0.0.1:502", "opcua": "opc.tcp://127.0.0.1:4840"}
_SERIAL_EXAMPLE = "rtu:///dev/ttyUSB0?baud=19200&parity=E&stop_bits=1 or rtu://COM3"
_DEFAULT_PORTS = {"modbus": {"tcp": 502, "rtu-over-tcp": 502}, "opcua": {"opc.tcp": 4840}}


@dataclass(frozen=True)
class SerialLine:
    """The defaults are those of the Modbus serial line specification."""

    baud: int = 19200
    parity: str = "E"
    stop_bits: int = 1


@dataclass(frozen=True)
class Endpoint:
    scheme: str
    host: str  # or the name of a serial port
    port: int = 0
    line: SerialLine | None = None

    def __str__(self) -> str:
        if self.line:
            return self.host
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def parse_endpoint(address: str, protocol: str) -> Endpoint:
    """Raises a ValueError that gives the cure.

    >>> str(parse_endpoint("tcp://127.0.0.1", "modbus"))
    '127.0.0.1:502'
    """
    refusal = ValueError(f"this is not an address; write it as {EXAMPLES[protocol]}")
    try:
        parts = urlsplit(address)
        port = parts.port
    except ValueError:
        raise refusal from None
    if protocol == "modbus" and parts.scheme == "rtu":
        return _serial(parts)
    if parts.scheme not in _DEFAULT_PORTS[protocol] or not parts.hostname or port == 0:
        raise refusal
    if parts.username is not None:
        raise ValueError("an address holds no login; for an OPC UA server add username: and password:")
    return Endpoint(parts.scheme, parts.hostname, port or _DEFAULT_PORTS[protocol][parts.scheme])


def _serial(parts: SplitResult) -> Endpoint:
    name = parts.netloc + parts.path
    given = dict(parse_qsl(parts.query, keep_blank_values=True))
    baud = given.pop("baud", str(SerialLine.baud))
    parity = given.pop("parity", SerialLine.parity).upper()
    stop_bits = given.pop("stop_bits", str(SerialLine.stop_bits))
    understood = baud.isdecimal() and int(baud) > 0 and parity in ("N", "E", "O") and stop_bits in ("1", "2")
    if not name or given or not understood:
        raise ValueError(f"this is not a serial port; write it as {_SERIAL_EXAMPLE}, with parity N, E or O")
    return Endpoint("rtu", name, line=SerialLine(int(baud), parity, int(stop_bits)))
