"""OPC UA status codes as qualities, and failures as sentences."""

from asyncua import ua

from pumphouse._readings import Quality
from pumphouse.plant._devices import Device
from pumphouse_connectors._reader import ReadError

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
TRUST_US = "have the server trust Pumphouse's certificate, which it may have put among its rejected ones"
_CERTIFICATE_CURES = {
    "BadCertificateUriInvalid": "the server expects another application URI in Pumphouse's certificate; "
    "make one with pumphouse certificate --uri",
    "BadCertificateTimeInvalid": "by the server's clock, Pumphouse's certificate has expired or is not yet valid; "
    "check that clock, or make a new one with pumphouse certificate",
    "BadCertificateUntrusted": TRUST_US,
    "BadSecurityChecksFailed": TRUST_US,
}


def quality_of(code: int) -> Quality:
    """The top two bits of a code are its severity, and the low sixteen are flags that do not change its meaning."""
    return _QUALITIES.get(code & 0xFFFF0000, _BY_SEVERITY[code >> 30])


def explained(error: Exception, device: Device, timeout_s: float) -> ReadError:
    """In our own words: those of a server or a library might repeat a secret."""
    endpoint = device.endpoint
    if isinstance(error, ReadError):
        return error
    if isinstance(error, ua.UaStatusCodeError):
        return _refusal(error.code, device)
    if isinstance(error, TimeoutError) or isinstance(error.__cause__, TimeoutError):
        return ReadError(Quality.TIMEOUT, f"{endpoint} did not answer in {timeout_s:g} s")
    if isinstance(error, OSError) or isinstance(error.__cause__, OSError):
        return ReadError(Quality.UNREACHABLE, f"cannot connect to {endpoint}; check the address and the link")
    if "No matching endpoints" in str(error):
        return ReadError(Quality.DENIED, f"{endpoint} offers no session with security: {device.security}")
    return ReadError(Quality.BAD_REPLY, f"the exchange with {endpoint} failed with {type(error).__name__}")


def _refusal(code: int, device: Device) -> ReadError:
    name = ua.StatusCode(ua.UInt32(code)).name
    if device.certificate and (name in _CERTIFICATE_CURES or name.startswith("BadCertificate")):
        cure = _CERTIFICATE_CURES.get(name, TRUST_US)
    elif quality_of(code) is Quality.DENIED:
        cure = "check username, password and security"
    else:
        return ReadError(Quality.DEVICE_ERROR, f"{device.endpoint} answered {name}")
    return ReadError(Quality.DENIED, f"{device.endpoint} refused the session with {name}; {cure}")
