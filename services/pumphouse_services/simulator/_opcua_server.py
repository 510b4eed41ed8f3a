"""The second-lift station's PLC, as a read-only OPC UA server."""

import asyncio
import gc
from collections import Counter
from collections.abc import AsyncIterator, Callable, Container, Mapping, Sequence
from contextlib import asynccontextmanager
from datetime import UTC, datetime
from typing import Any

from asyncua import Server, ua
from asyncua.server.binary_server_asyncio import BinaryServer, OPCUAProtocol
from asyncua.ua.ua_binary import nodeid_from_binary

from pumphouse_services.simulator._tags import OPCUA_ENDPOINT, Node, Tag

NAMESPACE = "urn:riverside:plc"
_REQUEST_SUFFIX = "Request_Encoding_DefaultBinary"


class OpcUaServer:
    def __init__(self, tags: Sequence[Tag], lost_devices: Container[str], seen: Counter[str]) -> None:
        self._nodes = {tag.id: tag.address for tag in tags if isinstance(tag.address, Node)}
        self._node_ids: dict[str, ua.NodeId] = {}
        self._server = _WatchedServer(lambda: OPCUA_ENDPOINT in lost_devices, seen)

    async def publish(self, readings: Mapping[str, float]) -> None:
        now: Any = datetime.now(UTC)
        values = {ua.NodeId(ua.Int32(ua.ObjectIds.Server_ServerStatus_CurrentTime)): ua.Variant(now)}
        for signal, node_id in self._node_ids.items():
            values[node_id] = ua.Variant(readings[signal] / self._nodes[signal].per_unit, ua.VariantType.Double)
        for node_id, value in values.items():
            stamped = ua.DataValue(value, SourceTimestamp=now, ServerTimestamp=now)
            await self._server.write_attribute_value(node_id, stamped)

    @asynccontextmanager
    async def listening(self) -> AsyncIterator[int]:
        """Serves on a free loopback port, which it yields."""
        await self._build()
        port = await self._server.listen()
        try:
            yield port
        finally:
            await self._server.stop()

    async def _build(self) -> None:
        server = self._server
        # The standard address space is some 100,000 objects that all stay; collecting meanwhile doubles the time.
        collecting = gc.isenabled()
        gc.disable()
        try:
            await server.init()
        finally:
            if collecting:
                gc.enable()
        server.set_endpoint("opc.tcp://127.0.0.1:0")
        server.set_server_name("Second-lift PLC (simulated)")
        server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
        server.set_identity_tokens([ua.AnonymousIdentityToken])
        server.iserver.allow_remote_admin = False
        server.disable_clock()  # `publish` keeps the time; the library's own task would hold up a stop for a second
        index = await server.register_namespace(NAMESPACE)
        folder = await server.nodes.objects.add_folder(index, "SecondLift")
        for signal, node in self._nodes.items():
            variable = await folder.add_variable(f"ns={index};s={node.name}", f"{index}:{node.name}", 0.0)
            self._node_ids[signal] = variable.nodeid


class _WatchedServer(Server):
    """asyncua has no hook that sees every request, so this starts it with a connection class that does."""

    def __init__(self, is_lost: Callable[[], bool], seen: Counter[str]) -> None:
        super().__init__()
        self.is_lost, self.seen = is_lost, seen

    async def listen(self) -> int:
        await self._setup_server_nodes()
        await self.iserver.start()
        self.bserver = _Listener(self)
        self.bserver.set_policies(self._policies)
        await self.bserver.start()
        return self.bserver.port


class _Listener(BinaryServer):
    def __init__(self, owner: _WatchedServer) -> None:
        super().__init__(owner.iserver, "127.0.0.1", 0, owner.limits)
        self._owner = owner

    def _make_protocol(self) -> OPCUAProtocol:
        connection = _Connection(self.iserver, self._policies, self.clients, self.closing_tasks, self.limits)
        connection.owner = self._owner
        return connection


class _Connection(OPCUAProtocol):
    owner: _WatchedServer

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        processor: Any = self.processor
        if processor is None:
            return
        process = processor.process_message

        async def counted(sequence: Any, body: Any) -> Any:
            name = ua.ObjectIdNames.get(nodeid_from_binary(body.copy()).Identifier, "Unknown")  # type: ignore[arg-type]
            self.owner.seen[name.removesuffix(_REQUEST_SUFFIX)] += 1
            return await process(sequence, body)

        processor.process_message = counted

    def data_received(self, data: bytes) -> None:
        if self.owner.is_lost() and self.transport:
            self.transport.close()
        else:
            super().data_received(data)
