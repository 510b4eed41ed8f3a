"""An OPC UA server on loopback."""

import gc
from contextlib import asynccontextmanager
from unittest.mock import patch

from asyncua import Server, ua
from asyncua.crypto.permission_rules import User, UserRole
from asyncua.server.uaprocessor import UaProcessor
from asyncua.ua.ua_binary import nodeid_from_binary

from pumphouse_services.simulator._requests import Requests

URI = "urn:test:plc"


class _OneUser:
    def __init__(self, login):
        self._login = login

    def get_user(self, iserver, username=None, password=None, certificate=None):
        return User(role=UserRole.User) if (username, password) == self._login else None


@asynccontextmanager
async def opcua_server(port, namespaces, login=None, certificate=None, policies=(ua.SecurityPolicyType.NoSecurity,)):
    """`namespaces` maps each URI, in the order of their indexes, to its variables' values by name.

    `certificate` is a folder from `pumphouse certificate`. The server's `requests` counts each service.
    """
    server = Server(user_manager=_OneUser(login) if login else None)
    gc.disable()  # building the standard address space takes twice as long with it
    try:
        await server.init()
    finally:
        gc.enable()
    server.set_endpoint(f"opc.tcp://127.0.0.1:{port}")
    server.set_security_policy(list(policies))
    server.disable_clock()  # its task would hold up a stop for a second
    if certificate:
        await server.load_certificate(certificate / "pumphouse.der")
        await server.load_private_key(certificate / "pumphouse.key", format="pem")
    for uri, variables in namespaces.items():
        await add_variables(server, uri, variables)
    server.requests, process = Requests().opcua, UaProcessor.process_message

    async def counted(processor, sequence, body):
        server.requests[ua.ObjectIdNames[nodeid_from_binary(body.copy()).Identifier].partition("Request_")[0]] += 1
        return await process(processor, sequence, body)

    with patch.object(UaProcessor, "process_message", counted):
        async with server:
            yield server


async def add_variables(server, uri, variables):
    """A value may be a `ua.DataValue`, to give it a status."""
    index = await server.register_namespace(uri)
    for name, value in variables.items():
        with_status = isinstance(value, ua.DataValue)
        node = await server.nodes.objects.add_variable(
            ua.NodeId(name, index), ua.QualifiedName(name, index), 0.0 if with_status else value
        )
        if with_status:
            await server.write_attribute_value(node.nodeid, value)
