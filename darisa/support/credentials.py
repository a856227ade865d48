"""Keeps the login of `MLFLOW_TRACKING_URI` out of everything that is stored or shown."""

import os
import re
from urllib.parse import quote, unquote

VARIABLE = "MLFLOW_TRACKING_URI"
# What follows a secret parameter goes with it, since a password may hold an unescaped &.
PARAMETER = r"(?i:[?&;][\w.-]*(?:pass|pwd|secret|token|key|sig|credential|odbc_connect)[\w.-]*=)"
# Up to the last @, since a password may hold an unescaped @ or /.
USER = r"([\w+.-]+://)((?:[^/:]*:.*|[^/]*))@|()([^/:]+:(?!/).*)@"


def _split(uri: str) -> tuple[str, str, str, str]:
    """Split a URI into its scheme, its user:password, its address and its secret parameters."""
    parameter = re.search(PARAMETER, uri)
    start = parameter.start() if parameter else len(uri)
    if "@" in uri[start:] and re.fullmatch(r"[\w+.-]+://[^/@\[]*:(?!\d+(/|$))[^@]*", uri[:start]):
        start = len(uri)  # that was no port, so the parameter is part of a password
    user = re.match(USER, uri[:start], re.DOTALL)
    if user is None:
        return "", "", uri[:start], uri[start:]
    return user[1] or "", user[2] or user[4] or "", uri[user.end() : start], uri[start:]


def public(uri: str) -> str:
    """The URI without its login and its secret parameters."""
    scheme, _, address, _ = _split(uri)
    return scheme + address


def with_login(public_uri: str) -> str:
    """The URI to connect to: the environment's, with its password escaped, if that names the same store."""
    scheme, user, address, parameters = _split(os.environ.get(VARIABLE, ""))
    if scheme + address != public_uri:
        return public_uri
    escaped = ":".join(quote(unquote(part), safe="") for part in user.split(":", 1))
    login = f"{escaped}@" if user else ""
    return f"{scheme}{login}{address}{parameters}"


def scrub(text: str) -> str:
    """A library's error without the environment's password, and without the login of any URI."""
    _, user, _, parameters = _split(os.environ.get(VARIABLE, ""))
    for secret in (user.partition(":")[2], parameters.partition("=")[2]):
        if len(secret) > 3:
            text = text.replace(secret, "***").replace(quote(secret, safe=""), "***")
    text = re.sub(rf"(://\S*?){PARAMETER}[^\s'\"]*", r"\1", text)
    return re.sub(r"(?<=://)(?!/)\S*@", "", text)
