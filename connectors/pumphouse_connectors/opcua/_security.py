"""Securing a session: the strongest policy on offer, with a server whose certificate the user has named."""

from asyncua import Client, ua
from asyncua.crypto import security_policies, uacrypto

from pumphouse._readings import Quality
from pumphouse.plant._devices import Device
from pumphouse_connectors._reader import ReadError
from pumphouse_connectors.opcua._certificates import Credentials, fingerprint

_POLICIES = (  # the strongest first, and none of those that rest on SHA-1 signatures
    security_policies.SecurityPolicyAes256Sha256RsaPss,
    security_policies.SecurityPolicyBasic256Sha256,
    security_policies.SecurityPolicyAes128Sha256RsaOaep,
)
_MODES = {"sign": ua.MessageSecurityMode.Sign, "encrypt": ua.MessageSecurityMode.SignAndEncrypt}


async def secure(client: Client, device: Device, credentials: Credentials) -> None:
    """Before `connect`. Nothing of the login is sent to a server with another certificate than the pinned one."""
    mode = _MODES[str(device.security)]
    endpoints = await client.connect_and_get_server_endpoints()
    offered = {end.SecurityPolicyUri: end for end in endpoints if end.SecurityMode == mode and end.ServerCertificate}
    policy = next((policy for policy in _POLICIES if policy.URI in offered), None)
    if policy is None:
        others = {
            f"{end.SecurityMode.name.rstrip('_')} {str(end.SecurityPolicyUri).rpartition('#')[2]}" for end in endpoints
        }
        reason = f"{device.endpoint} offers no session with security: {device.security} and a policy of SHA-256"
        raise ReadError(Quality.DENIED, f"{reason}; it offers {', '.join(sorted(others)) or 'nothing'}")
    certificate = uacrypto.x509_from_der(offered[policy.URI].ServerCertificate)
    if (found := fingerprint(certificate)) != credentials.server_fingerprint:
        state = "has changed, or is another server's" if credentials.server_fingerprint else "is not trusted yet"
        cure = f'if the server itself shows this fingerprint, write server_certificate: "{found}"'
        raise ReadError(Quality.DENIED, f"the certificate of {device.endpoint} {state}; {cure}")
    client.application_uri = credentials.uri
    client.security_policy = policy(certificate, credentials.certificate, credentials.key, mode)  # type: ignore[assignment]
    client.uaclient.set_security(client.security_policy)
