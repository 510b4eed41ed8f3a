"""OPC UA status codes as qualities."""

from asyncua import ua

from pumphouse._readings import Quality

_NAMES = {
    Quality.BAD_ADDRESS: ("BadNodeIdUnknown", "BadNodeIdInvalid", "BadAttributeIdInvalid"),
    Quality.DENIED: (
        "BadUserAccessDenied",
        "BadNotReadable",
        "BadIdentityTokenInvalid",
        "BadIdentityTokenRejected",
        "BadSecurityChecksFailed",
        "BadSecurityModeRejected",
        "BadSecurityModeInsufficient",
        "BadSecurityPolicyRejected",
    ),
    Quality.UNREACHABLE: ("BadCommunicationError", "BadNoCommunication", "BadNotConnected"),
    Quality.TIMEOUT: ("BadTimeout",),
    Quality.DEVICE_ERROR: ("BadDeviceFailure", "BadSensorFailure", "BadConfigurationError", "BadOutOfService"),
    Quality.OUT_OF_RANGE: ("BadOutOfRange", "UncertainEngineeringUnitsExceeded"),
    Quality.STALE: ("UncertainLastUsableValue", "UncertainNoCommunicationLastUsableValue"),
}
_QUALITIES = {getattr(ua.StatusCodes, name): quality for quality, names in _NAMES.items() for name in names}
_BY_SEVERITY = (Quality.GOOD, Quality.UNCERTAIN, Quality.BAD, Quality.BAD)


def quality_of(code: int) -> Quality:
    """The top two bits of a code are its severity, and the low sixteen are flags that do not change its meaning."""
    return _QUALITIES.get(code & 0xFFFF0000, _BY_SEVERITY[code >> 30])
