"""A count of what clients have asked the simulated devices, to show that nothing writes to them."""

import logging
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

_log = logging.getLogger(__name__)

_MODBUS_READS = frozenset({1, 2, 3, 4, 7, 11, 12, 17, 20, 24, 43})
_OPCUA_READS = frozenset(
    {
        *("FindServers", "GetEndpoints", "CreateSession", "ActivateSession", "CloseSession", "CloseSecureChannel"),
        *("Read", "HistoryRead", "Browse", "BrowseNext", "TranslateBrowsePathsToNodeIds"),
        *("RegisterNodes", "UnregisterNodes", "Publish", "Republish", "SetPublishingMode", "SetMonitoringMode"),
        *("CreateSubscription", "ModifySubscription", "DeleteSubscriptions", "TransferSubscriptions"),
        *("CreateMonitoredItems", "ModifyMonitoredItems", "DeleteMonitoredItems"),
    }
)
_READS = _MODBUS_READS | _OPCUA_READS


class _Tally(Counter[Any]):
    """It logs the first write of each kind, so that none passes unseen in a process that nobody asks."""

    def __setitem__(self, kind: int | str, count: int) -> None:
        if kind not in self and kind not in _READS:
            _log.error("A simulated device was sent a write (%s)", kind)
        super().__setitem__(kind, count)


@dataclass
class Requests:
    """Requests by kind, answered or not. The kinds are few, so it does not grow with time."""

    modbus: Counter[int] = field(default_factory=_Tally)  # by function code
    opcua: Counter[str] = field(default_factory=_Tally)  # by service, such as "Read"

    @property
    def writes(self) -> dict[int | str, int]:
        """The counts of every kind that is not known to leave a device unchanged."""
        counts: list[tuple[int | str, int]] = [*self.modbus.items(), *self.opcua.items()]
        return {kind: count for kind, count in counts if kind not in _READS}
