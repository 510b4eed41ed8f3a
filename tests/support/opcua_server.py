"""An OPC UA server on loopback."""

from contextlib import asynccontextmanager

from asyncua import Server, ua
from asyncua.crypto.permission_rules import User, UserRole

URI = "urn:test:plc"


class _OneUser:
    def __init__(self, login):
        self._login = login

    def get_user(self, iserver, username=None, password=None, certificate=None):
        return User(role=UserRole.User) if (username, password) == self._login else None


@asynccontextmanager
async def opcua_server(port, namespaces, login=None):
    """`namespaces` maps each URI, in the order of their indexes, to its variables' values by name."""
    server = Server(user_manager=_OneUser(login) if login else None)
    await server.init()
    server.set_endpoint(f"opc.tcp://127.0.0.1:{port}")
    server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
    for uri, variables in namespaces.items():
        await add_variables(server, uri, variables)
    async with server:
        yield server


async def add_variables(server, uri, variables):
    """A value may be a `ua.DataValue`, to give it a status."""
    index = await server.register_namespace(uri)
    for name, value in variables.items():
        with_status = isinstance(value, ua.DataValue)
        node = await server.nodes.objects.add_variable(ua.NodeId(name, index), name, 0.0 if with_status else value)
        if with_status:
            await server.write_attribute_value(node.nodeid, value)
