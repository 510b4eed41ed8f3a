"""Listing an OPC UA server's variables."""

from collections import deque
from collections.abc import AsyncIterator
from dataclasses import dataclass, replace

from asyncua import ua

from pumphouse._readings import Quality
from pumphouse_connectors.opcua._session import Session
from pumphouse_connectors.opcua._statuses import quality_of

_OBJECTS = ua.NodeId(ua.Int32(ua.ObjectIds.ObjectsFolder))
_SERVER = ua.NodeId(ua.Int32(ua.ObjectIds.Server))
_HAS_PROPERTY = ua.NodeId(ua.Int32(ua.ObjectIds.HasProperty))


@dataclass(frozen=True)
class Variable:
    path: tuple[str, ...]  # browse names, from the Objects folder
    node: str  # by namespace URI, which outlasts a restart
    value: object = None
    quality: Quality = Quality.GOOD
    unit: str | None = None


async def browse(session: Session, most: int, containing: str = "") -> list[Variable]:
    """The first `most` variables whose path holds a text, nearest the root first, without the server's own."""
    async with session.opened():
        found: dict[ua.NodeId, Variable] = {}
        units: dict[ua.NodeId, ua.NodeId] = {}
        async for path, parent, reference in _walk(session):
            node = _plain(reference.NodeId)
            if reference.ReferenceTypeId == _HAS_PROPERTY and parent in found:
                if path[-1] == "EngineeringUnits":
                    units[parent] = node
            elif _is_the_plants(reference) and containing.lower() in "/".join(path).lower():
                if len(found) == most:
                    break
                found[node] = Variable(path, _written(node, session.namespaces))
        values = await session.read(list(found))
        named = dict(zip(units, map(_unit_in, await session.read(list(units.values()))), strict=True))
    return [
        replace(
            variable,
            value=data.Value.Value if data.Value else None,
            quality=quality_of(data.StatusCode.value if data.StatusCode else 0),
            unit=named.get(node),
        )
        for (node, variable), data in zip(found.items(), values, strict=True)
    ]


async def _walk(session: Session) -> AsyncIterator[tuple[tuple[str, ...], ua.NodeId, ua.ReferenceDescription]]:
    """Each node once, though references may form loops."""
    waiting: deque[tuple[tuple[str, ...], ua.NodeId]] = deque([((), _OBJECTS)])
    seen = {_OBJECTS, _SERVER}
    while waiting:
        path, parent = waiting.popleft()
        for reference in await _children(session, parent):
            node = _plain(reference.NodeId)
            if node not in seen and node.NamespaceIndex < len(session.namespaces):
                seen.add(node)
                own = (*path, str(reference.BrowseName.Name))
                if reference.ReferenceTypeId != _HAS_PROPERTY:
                    waiting.append((own, node))
                yield own, parent, reference


async def _children(session: Session, node: ua.NodeId) -> list[ua.ReferenceDescription]:
    wanted = ua.BrowseDescription()
    wanted.NodeId, wanted.BrowseDirection, wanted.IncludeSubtypes = node, ua.BrowseDirection.Forward, True
    wanted.ReferenceTypeId = ua.NodeId(ua.Int32(ua.ObjectIds.HierarchicalReferences))
    wanted.NodeClassMask = ua.NodeClass.Object | ua.NodeClass.Variable
    wanted.ResultMask = ua.BrowseResultMask.All
    (result,) = await session.services.browse(ua.BrowseParameters(NodesToBrowse=[wanted]))
    references = list(result.References or ())
    while result.ContinuationPoint:
        more = ua.BrowseNextParameters(ReleaseContinuationPoints=False, ContinuationPoints=[result.ContinuationPoint])
        (result,) = await session.services.browse_next(more)
        references += result.References or ()
    return references


def _is_the_plants(reference: ua.ReferenceDescription) -> bool:
    """A variable, and not one that the standard itself defines."""
    return reference.NodeClass == ua.NodeClass.Variable and reference.NodeId.NamespaceIndex != 0


def _plain(node: ua.NodeId) -> ua.NodeId:
    return ua.NodeId(node.Identifier, node.NamespaceIndex)


def _written(node: ua.NodeId, namespaces: list[str]) -> str:
    identifier = ua.NodeId(node.Identifier).to_string()
    uri = namespaces[node.NamespaceIndex].replace("%", "%25").replace(";", "%3B")
    return f"nsu={uri};{identifier}"


def _unit_in(data: ua.DataValue) -> str | None:
    unit = data.Value.Value if data.Value else None
    return unit.DisplayName.Text if isinstance(unit, ua.EUInformation) else None
