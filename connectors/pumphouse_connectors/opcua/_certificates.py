"""Making and reading the certificates of a secured session."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TypeVar

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from pumphouse._errors import InputError
from pumphouse.plant._devices import FINGERPRINT, Device

Loaded = TypeVar("Loaded")

_MAKE_ONE = "make a pair with pumphouse certificate"
_MOST_BYTES = 1_000_000


@dataclass(frozen=True)
class Credentials:
    certificate: x509.Certificate
    key: rsa.RSAPrivateKey = field(compare=False, repr=False)  # it belongs to the certificate
    uri: str  # a server checks that the client goes by the one in its certificate
    server_fingerprint: str | None

    @classmethod
    def of(cls, device: Device) -> "Credentials | None":
        if device.certificate is None or device.private_key is None:
            return None
        certificate = read_certificate(device.certificate)
        key = _read_key(device.private_key)
        if key.public_key() != certificate.public_key():
            raise InputError(f"{device.private_key} is not the key of {device.certificate}; {_MAKE_ONE}")
        if (uri := _uri_in(certificate)) is None:
            raise InputError(f"{device.certificate} holds no application URI, which OPC UA requires; {_MAKE_ONE}")
        pinned = device.server_certificate
        if pinned and not pinned.startswith(FINGERPRINT):
            pinned = fingerprint(read_certificate(Path(pinned)))
        return cls(certificate, key, uri, pinned)


def fingerprint(certificate: x509.Certificate) -> str:
    return FINGERPRINT + certificate.fingerprint(hashes.SHA256()).hex()


def read_certificate(path: Path) -> x509.Certificate:
    return _load(path, "a certificate", x509.load_pem_x509_certificate, x509.load_der_x509_certificate)


def make_certificate(uri: str, host: str, days: int) -> tuple[bytes, bytes]:
    """A self-signed application certificate as DER, which PLCs import, and its key as PEM."""
    key = rsa.generate_private_key(65537, 2048)
    name = x509.Name([x509.NameAttribute(oid, "Pumphouse") for oid in (NameOID.COMMON_NAME, NameOID.ORGANIZATION_NAME)])
    now = datetime.now(UTC)
    signs_and_encrypts = x509.KeyUsage(True, True, True, True, False, True, False, False, False)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number())
        .not_valid_before(now - timedelta(days=2))  # a PLC's clock is often hours off
        .not_valid_after(now + timedelta(days=days))
        .add_extension(x509.SubjectAlternativeName([x509.UniformResourceIdentifier(uri), x509.DNSName(host)]), False)
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), True)
        .add_extension(signs_and_encrypts, True)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.CLIENT_AUTH, ExtendedKeyUsageOID.SERVER_AUTH]), False)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), False)
        .add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(key.public_key()), False)
        .sign(key, hashes.SHA256())
    )
    pem = key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return certificate.public_bytes(serialization.Encoding.DER), pem


def _read_key(path: Path) -> rsa.RSAPrivateKey:
    key = _load(
        path,
        "a private key without a password",
        lambda data: serialization.load_pem_private_key(data, None),
        lambda data: serialization.load_der_private_key(data, None),
    )
    if not isinstance(key, rsa.RSAPrivateKey):
        raise InputError(f"{path} is not an RSA key; {_MAKE_ONE}")
    return key


def _load(path: Path, what: str, pem: Callable[[bytes], Loaded], der: Callable[[bytes], Loaded]) -> Loaded:
    try:
        with path.open("rb") as file:
            data = file.read(_MOST_BYTES)
        return pem(data) if b"-----BEGIN" in data else der(data)
    except OSError as error:
        raise InputError(f"cannot read {path} ({error.strerror}); check the path and its permissions") from None
    except (ValueError, TypeError, UnsupportedAlgorithm):
        raise InputError(f"{path} is not {what}, as PEM or DER; check that it is the right file") from None


def _uri_in(certificate: x509.Certificate) -> str | None:
    try:
        names = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    except x509.ExtensionNotFound:
        return None
    return next(iter(names.get_values_for_type(x509.UniformResourceIdentifier)), None)
