"""The one session with an OPC UA server, shared by the devices that name it."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress
from urllib.parse import urlsplit

from asyncua import Client, ua
from asyncua.client.ua_client import UaClient, UaClientState

from pumphouse._readings import Quality
from pumphouse.plant._devices import Device
from pumphouse_connectors._reader import ReadError
from pumphouse_connectors.opcua._certificates import Credentials
from pumphouse_connectors.opcua._security import secure
from pumphouse_connectors.opcua._statuses import TRUST_US, explained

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
    def __init__(self, device: Device, credentials: Credentials | None) -> None:
        self.namespaces: list[str] = []  # a new list whenever the indexes may have changed
        self.timeout_s = device.timeout_s
        self._device, self._credentials = device, credentials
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
                elif self.services.state is not UaClientState.CONNECTED:
                    raise ConnectionError
                yield
            except Exception as error:  # asyncua raises bare Exceptions too
                await self.close()
                raise explained(error, self._device, self.timeout_s) from None

    @property
    def services(self) -> UaClient:
        """Of the session that is open. Each new session has a new one."""
        assert self._client is not None
        return self._client.uaclient

    def is_open_on(self, services: UaClient) -> bool:
        return self._client is not None and self._client.uaclient is services

    async def read(
        self, nodes: Sequence[ua.NodeId], attribute: ua.AttributeIds = ua.AttributeIds.Value
    ) -> list[ua.DataValue]:
        """Each node's value and status, in as many requests as the server needs."""
        values: list[ua.DataValue] = []
        while chunk := list(nodes[len(values) : len(values) + self._most_nodes]):
            try:
                answered = await self.services.read_attributes(chunk, attribute)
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
        if self._credentials:
            await secure(client, device, self._credentials)
        try:
            await client.connect()
        except ConnectionError:
            if self._credentials:  # it has just listed its endpoints, so it is there
                raise ReadError(Quality.DENIED, f"{device.endpoint} hung up on a secured session; {TRUST_US}") from None
            raise
        await self.refresh_namespaces()
        (limit,) = await self.read([_READ_LIMIT])
        stated = limit.Value.Value if limit.Value else None
        self._most_nodes = min(stated, _MOST_NODES) if isinstance(stated, int) and stated > 0 else _MOST_NODES


class Sessions:
    """One session for each server and login, with the longest timeout of its devices."""

    def __init__(self, earlier: "Sessions | None" = None) -> None:
        self._sessions: dict[object, Session] = {}
        self._earlier: dict[object, Session] = earlier._sessions if earlier else {}

    def to(self, device: Device) -> Session:
        credentials = Credentials.of(device)
        key = (device.opcua, device.security, device.username, device.password, credentials)
        if key not in self._sessions:
            kept = self._earlier.get(key)
            fits = kept is not None and kept._device.timeout_s == device.timeout_s
            self._sessions[key] = kept if kept and fits else Session(device, credentials)
        session = self._sessions[key]
        session.timeout_s = max(session.timeout_s, device.timeout_s)
        return session

    async def close_unless_in(self, later: "Sessions") -> None:
        unused = set(self._sessions.values()) - set(later._sessions.values())
        await asyncio.gather(*(session.close() for session in unused))
