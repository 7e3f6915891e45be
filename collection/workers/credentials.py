"""Temporary TLS credentials for one local run. Whoever holds them can run code on its workers."""

import os
from pathlib import Path

from distributed import Security

_NAME = "credentials.pem"


def write_credentials(folder: str) -> None:
    """Make a new key and its certificate, in a file that only its owner can read."""
    made = Security.temporary()
    descriptor = os.open(Path(folder, _NAME), os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    with open(descriptor, "w") as file:
        file.write(f"{made.tls_client_key}\n{made.tls_client_cert}")


def security(folder: str) -> Security:
    """Trust only those who hold this run's key, whatever Dask's own configuration says."""
    file = str(Path(folder, _NAME))
    roles = ("client", "scheduler", "worker")
    files = {f"tls_{role}_{part}": file for role in roles for part in ("cert", "key")}
    return Security(require_encryption=True, tls_ca_file=file, **files)
