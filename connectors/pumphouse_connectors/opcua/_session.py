"""The one session with an OPC UA server, shared by the devices that name it."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress
from urllib.parse import urlsplit

from asyncua import Client, ua

from pumphouse._readings import Quality
from pumphouse.plant._devices import Device
from pumphouse_connectors._reader import ReadError
from pumphouse_connectors.opcua._statuses import quality_of

_NAMESPACES = ua.NodeId(ua.Int32(ua.ObjectIds.Server_NamespaceArray))
_READ_LIMIT = ua.NodeId(ua.Int32(ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead))
_MOST_NODES = 5000  # in one request, where the server states no lower limit
_TOO_MUCH = {
    ua.StatusCodes.BadTooManyOperations,
    ua.StatusCodes.BadRequestTooLarge,
    ua.StatusCodes.BadResponseTooLarge,
    ua.StatusCodes.BadEncodingLimitsExceeded,
}
_WATCHDOG_S = 10.0  # also the watchdog's patience; asyncua's 1 s drops a cellular link
_GOODBYE_S = 1.0


class Session:
    def __init__(self, device: Device) -> None:
        self.namespaces: list[str] = []  # a new list whenever the indexes may have changed
        self.timeout_s = device.timeout_s
        self._device = device
        self._client: Client | None = None
        self._lock = asyncio.Lock()
        self._most_nodes = _MOST_NODES

    @asynccontextmanager
    async def opened(self) -> AsyncIterator[None]:
        """Holds the session for one scan. Any failure in it ends the session and is raised as a `ReadError`."""
        async with self._lock:
            try:
                if self._client is None:
                    await self._connect()
                yield
            except Exception as error:  # asyncua raises bare Exceptions too
                await self.close()
                raise self._explained(error) from None

    async def read(self, nodes: Sequence[ua.NodeId]) -> list[ua.DataValue]:
        """Each node's value and status, in as many requests as the server needs."""
        assert self._client is not None
        values: list[ua.DataValue] = []
        while chunk := list(nodes[len(values) : len(values) + self._most_nodes]):
            try:
                answered = await self._client.uaclient.read_attributes(chunk, ua.AttributeIds.Value)
            except ua.UaStatusCodeError as error:
                if error.code not in _TOO_MUCH or len(chunk) == 1:
                    raise
                self._most_nodes = len(chunk) // 2
                continue
            if len(answered) != len(chunk):
                raise ReadError(Quality.BAD_REPLY, f"{self._device.endpoint} did not answer for every node")
            values += answered
        return values

    async def refresh_namespaces(self) -> None:
        (listed,) = await self.read([_NAMESPACES])
        namespaces = list(listed.Value.Value or []) if listed.Value else []
        if namespaces != self.namespaces:
            self.namespaces = namespaces

    async def close(self) -> None:
        client, self._client = self._client, None
        if client is not None:
            try:
                with suppress(Exception):
                    async with asyncio.timeout(_GOODBYE_S):
                        await client.disconnect()
            finally:
                client.disconnect_socket()

    async def _connect(self) -> None:
        """Makes a fresh client. One that reconnects by itself keeps namespace indexes that a restart has changed."""
        device, watchdog_s = self._device, max(_WATCHDOG_S, self.timeout_s)
        assert device.opcua is not None
        url = urlsplit(device.opcua)._replace(netloc=str(device.endpoint)).geturl()  # asyncua has no default port
        self._client = client = Client(url, timeout=self.timeout_s, watchdog_intervall=watchdog_s)
        client.name = client.description = "Pumphouse"
        # A PLC has few sessions, so one left behind by a dead link should expire soon.
        client.session_timeout = round(6 * watchdog_s * 1000)
        if device.username:
            client.set_user(device.username)
        if device.password:
            client.set_password(device.password.get_secret_value())
        await client.connect()
        await self.refresh_namespaces()
        (limit,) = await self.read([_READ_LIMIT])
        stated = limit.Value.Value if limit.Value else None
        self._most_nodes = min(stated, _MOST_NODES) if isinstance(stated, int) and stated > 0 else _MOST_NODES

    def _explained(self, error: Exception) -> ReadError:
        """In our own words: those of a server or a library might repeat a secret."""
        endpoint = self._device.endpoint
        if isinstance(error, ReadError):
            return error
        if isinstance(error, ua.UaStatusCodeError):
            name = ua.StatusCode(ua.UInt32(error.code)).name
            if quality_of(error.code) is Quality.DENIED:
                cure = "check username, password and security"
                return ReadError(Quality.DENIED, f"{endpoint} refused the session with {name}; {cure}")
            return ReadError(Quality.DEVICE_ERROR, f"{endpoint} answered {name}")
        if isinstance(error, TimeoutError) or isinstance(error.__cause__, TimeoutError):
            return ReadError(Quality.TIMEOUT, f"{endpoint} did not answer in {self.timeout_s:g} s")
        if isinstance(error, OSError) or isinstance(error.__cause__, OSError):
            return ReadError(Quality.UNREACHABLE, f"cannot connect to {endpoint}; check the address and the link")
        if "No matching endpoints" in str(error):
            return ReadError(Quality.DENIED, f"{endpoint} offers no session with security: {self._device.security}")
        return ReadError(Quality.BAD_REPLY, f"the exchange with {endpoint} failed with {type(error).__name__}")


class Sessions:
    """One session for each server and login, with the longest timeout of its devices."""

    def __init__(self) -> None:
        self._sessions: dict[object, Session] = {}

    def to(self, device: Device) -> Session:
        key = (device.opcua, device.security, device.username, device.password)
        session = self._sessions.setdefault(key, Session(device))
        session.timeout_s = max(session.timeout_s, device.timeout_s)
        return session
