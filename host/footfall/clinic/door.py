"""Where the page is served, and the secrets that let a browser in."""

import errno
import ipaddress
import os
import secrets
import socket
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path

import ifaddr
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from footfall.bridge.keys import key_file
from footfall.errors import InputError, LinkError
from footfall.output.files import write_private

USUAL_PORT = 8417  # always the same, so that an open page finds a server that was restarted
LOOPBACK = "127.0.0.1"
_VALID = timedelta(days=800)  # Apple's devices refuse a certificate that lasts over 825


@dataclass(frozen=True)
class Door:
    listener: socket.socket
    token: str
    certificate: Path | None = None  # with its key
    # For the browser that we open. Others can read its command line, so this serves only once.
    ticket: str = field(default_factory=secrets.token_urlsafe)

    @classmethod
    def opened(cls, port: int) -> "Door":
        return cls(_listener(LOOPBACK, port), _token("clinic.token"))

    @classmethod
    def for_a_tablet(cls, host: str, port: int) -> "Door":
        host = host or _only_address()
        try:
            address = ipaddress.IPv4Address(host)
        except ValueError:
            address = ipaddress.IPv4Address(0)
        if address.is_unspecified:
            raise InputError(f"--tablet takes one address of this computer's, and not {host!r}")
        return cls(_listener(host, port), _token("tablet.token"), _certificate(address))

    @property
    def host(self) -> str:
        return self.listener.getsockname()[0]

    @property
    def port(self) -> int:
        return self.listener.getsockname()[1]

    @property
    def scheme(self) -> str:
        return "https" if self.certificate else "http"

    @property
    def address(self) -> str:
        return f"{self.scheme}://{self.host}:{self.port}/"

    @property
    def url(self) -> str:
        return f"{self.address}?token={self.token}"

    @property
    def fingerprint(self) -> str:
        assert self.certificate
        loaded = x509.load_pem_x509_certificate(self.certificate.read_bytes())
        return loaded.fingerprint(hashes.SHA256()).hex(" ").upper()


def _listener(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port))
    except OSError as error:
        problem = f"port {port} of {host} cannot be used: {os.strerror(error.errno or 0)}"
        if error.errno == errno.EADDRINUSE:
            problem += ". Is footfall clinic running already? Or give another --port"
        raise LinkError(problem) from error


def _token(name: str) -> str:
    """It is kept, so that a bookmark goes on working. Deleting its file shuts every browser out."""
    path = key_file().with_name(name)
    if not (path.exists() and path.read_bytes().strip()):
        write_private(path, secrets.token_urlsafe(24).encode())
    return path.read_text(encoding="ascii").strip()


def _only_address() -> str:
    """With several, the first may be a VPN's, which no tablet reaches."""
    found = {
        own.ip: adapter.nice_name
        for adapter in ifaddr.get_adapters()
        for own in adapter.ips
        if isinstance(own.ip, str)
        if not ((address := ipaddress.ip_address(own.ip)).is_loopback or address.is_link_local)
    }
    if len(found) != 1:
        listed = ", ".join(f"{address} ({name})" for address, name in found.items()) or "none"
        raise InputError(f"give --tablet this computer's address on the tablet's network: {listed}")
    return next(iter(found))


def _certificate(address: ipaddress.IPv4Address) -> Path:
    path, now = key_file().with_name(f"tablet-{address}.pem"), datetime.now(UTC)
    if (
        path.exists()
        and x509.load_pem_x509_certificate(path.read_bytes()).not_valid_after_utc > now
    ):
        return path
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Footfall clinic")])
    made = (
        x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + _VALID)
        .add_extension(x509.SubjectAlternativeName([x509.IPAddress(address)]), critical=False)
        .add_extension(x509.ExtendedKeyUsage([x509.OID_SERVER_AUTH]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem, plain = serialization.Encoding.PEM, serialization.NoEncryption()
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, plain)
    write_private(path, made.public_bytes(pem) + secret)
    return path
