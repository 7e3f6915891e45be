"""Join a scheduler, and explain why if that fails."""

import asyncio
import contextlib
import warnings

from distributed import Client, Security
from distributed.versions import VersionMismatchWarning

from collection.errors import CollectionError
from collection.workers.messages import described
from collection.workers.settings import WorkerSettings


async def connect(address: str, security: Security | None, timeout_s: float) -> Client:
    # Dask warns of every difference in numpy or the like, in a table of many lines.
    warnings.filterwarnings("ignore", category=VersionMismatchWarning)
    client = None
    try:
        client = Client(
            address, asynchronous=True, set_as_default=False, timeout=timeout_s, security=security
        )
        await client
    except BaseException as error:
        if client is not None:
            await disconnect(client)
        if not isinstance(error, Exception):
            raise
        raise CollectionError(
            f"Cannot reach the Dask scheduler at {address} ({described(error)}). Check that it is "
            "running, its address and any TLS files, or leave out --scheduler to work here."
        ) from error
    return client


async def disconnect(client: Client) -> None:
    """Leave the cluster running."""
    with contextlib.suppress(Exception):
        await asyncio.wait_for(client.close(), 1)


def security_for(address: str, settings: WorkerSettings) -> Security | None:
    files = [settings.tls_ca_file, settings.tls_cert, settings.tls_key]
    if not address.startswith("tls://"):
        if any(files):
            raise CollectionError(
                f"TLS files were given, but {address} is not encrypted. Write it as tls://HOST:PORT."
            )
        return None
    if not all(files):
        raise CollectionError(
            f"{address} needs TLS files. Give all three: the CA file, a certificate and its key."
        )
    for file in files:
        if file and not file.is_file():
            raise CollectionError(f"The TLS file {file} does not exist. Check its path.")
    authority, certificate, key = map(str, files)
    return Security(
        tls_ca_file=authority,
        tls_client_cert=certificate,
        tls_client_key=key,
        require_encryption=True,
    )
