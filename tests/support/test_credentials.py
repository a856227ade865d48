import base64
import os
import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from helpers import TINY, darisa, free_port, snakemake
from hypothesis import given
from hypothesis import strategies as st

from darisa.support.credentials import hide, hide_override, reveal, scrub

SECRET = "hunter2"


@given(st.text("ab1@/:?#&=, '\"$é", max_size=8), st.sampled_from(["https", "postgresql+psycopg2"]))
def test_any_password_is_hidden_and_still_reaches_the_server(tail, scheme):
    uri, public = f"{scheme}://me:{SECRET}{tail}@host:5000/db", f"{scheme}://host:5000/db"
    assert hide(uri) == public and hide_override(f"tracking.uri={uri}") == f"tracking.uri={public}"
    parts = urlsplit(reveal(public))
    assert (parts.username, unquote(parts.password), parts.hostname) == ("me", SECRET + tail, "host")
    assert SECRET not in scrub(f"cannot reach {uri} or {reveal(public)} with {SECRET}{tail}")


@pytest.mark.parametrize(
    ("uri", "public"),
    [
        ("postgresql://host/db?sslmode=require&password=a@b&c", "postgresql://host/db?sslmode=require"),
        ("mysql://me:x@host:3306/db?PWD=y", "mysql://host:3306/db"),
        ("postgresql://host:5432/db?password=a@b", "postgresql://host:5432/db"),
        ("https://token@host", "https://host"),
        ("http://me:a?key=b@host", "http://host"),
        ("me:secret@host:5000", "host:5000"),
        *((each, each) for each in ("sqlite:////home/a@b/mlflow.db", "a@b/mlflow.db", "http://host/a@b")),
    ],
)
def test_each_spelling(uri, public):
    assert hide(uri) == public


@pytest.mark.slow
def test_a_password_reaches_no_file_and_no_console():
    uri = f"http://me:{SECRET}@x/y@127.0.0.1:{free_port()}"
    Path("tiny.yaml").write_text(TINY)
    build = ("reports/tiny.pdf", "--config", f"overrides=seed=1 tracking.uri={uri} batch_size=5")
    done = [
        darisa("run", "-m", "seed=1,2", "realizations=1", f"tracking.uri={uri}"),
        darisa("run", "--cfg", "job", f"tracking.uri='{uri}'"),
        darisa("run", f"tracking.url={uri}", ok=False),
        darisa("run", "realizations=1", "tracking.uri=${oc.env:STORE}", env=os.environ | {"STORE": uri}),
        darisa("ui", f"--uri={uri}", ok=False),
        snakemake(*build, "--printshellcmds"),
        snakemake(*build, "--report", "report.html"),
    ]
    assert "could not log to http://127.0.0.1" in done[0].stderr
    assert not [each.args for each in done if SECRET in each.stdout + each.stderr]
    assert not [path for path in Path().rglob("*") if path.is_file() and SECRET.encode() in path.read_bytes()]
    embedded = re.findall(r"base64,([\w+/=]+)", Path("report.html").read_text())
    assert not any(SECRET.encode() in base64.b64decode(each + "==") for each in embedded)
