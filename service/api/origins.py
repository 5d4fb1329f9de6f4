"""Without keys, keeps other sites' pages from using the service through a visitor's browser."""

import ipaddress
import re
from collections.abc import Mapping
from functools import lru_cache

from service.problems import ProblemError
from service.settings import Settings

# They tell nothing, and monitors call them by whatever name they know.
_OPEN_PATHS = ("/healthz", "/readyz")
_FORWARDED_HOST = re.compile(rb'(?:^|[;, ])host="?([^";,]+)', re.IGNORECASE)
_REMEDY = "Have the operator list it in ZEROFAIL_ALLOWED_HOSTS, or set ZEROFAIL_API_KEYS."


def check_origin(
    settings: Settings, method: str, path: str, headers: Mapping[bytes, bytes]
) -> None:
    if settings.needs_credentials or path in _OPEN_PATHS:
        return
    host = headers.get(b"host", b"localhost").decode("latin-1").lower()
    # A proxy may rewrite Host, which then says nothing of where the browser is.
    is_proxied = settings.behind_proxy or bool(settings.root_path)
    if not (
        is_proxied or _is_own(host, settings.allow_unauthenticated) or _is_listed(host, settings)
    ):
        detail = f"This service has no keys, and does not answer to the host '{host[:100]}'."
        raise ProblemError(403, "foreign-host", f"{detail} {_REMEDY}")
    whole_origin = headers.get(b"origin", b"").decode("latin-1").lower()
    origin = whole_origin.rpartition("://")[2]
    if site := headers.get(b"sec-fetch-site"):
        is_link = method == "GET" and headers.get(b"sec-fetch-dest") == b"document"
        is_foreign = site not in (b"same-origin", b"none") and not is_link
    else:
        # Browsers send that header only to https and to localhost.
        is_foreign = origin not in ("", host) and not (
            is_proxied and _is_forwarded(origin, host, headers)
        )
    if is_foreign and not (_is_listed(origin, settings) or whole_origin in settings.cors_origins):
        detail = "This service has no keys, and does not answer another site's page."
        raise ProblemError(403, "foreign-origin", f"{detail} {_REMEDY}")


def _is_forwarded(origin: str, host: str, headers: Mapping[bytes, bytes]) -> bool:
    """Whether the proxy was called by that name. Some proxies drop the port."""
    standard = _FORWARDED_HOST.search(headers.get(b"forwarded", b""))
    hosts = standard[1] if standard else headers.get(b"x-forwarded-host", b"")
    called = hosts.decode("latin-1").lower().partition(",")[0].strip() or host
    return called.removesuffix(":80").removesuffix(":443") in (origin, _name_of(origin))


def _is_listed(host: str, settings: Settings) -> bool:
    return host in settings.allowed_hosts or _name_of(host) in settings.allowed_hosts


@lru_cache(maxsize=64)
def _is_own(host: str, is_public: bool) -> bool:
    """A site can point its own name at this machine, but cannot pass itself off as an address."""
    name = _name_of(host)
    try:
        address = ipaddress.ip_address(name.strip("[]"))
    except ValueError:
        return name == "localhost" or name.endswith(".localhost")
    return is_public or address.is_loopback or address.is_unspecified


def _name_of(host: str) -> str:
    name, colon, port = host.rpartition(":")
    return name if colon and port.isdecimal() else host
