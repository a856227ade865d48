import base64
import os
import re
from pathlib import Path
from unittest.mock import patch
from urllib.parse import unquote, urlsplit

import pytest
from helpers import TINY, darisa, free_port, snakemake
from hypothesis import given
from hypothesis import strategies as st

import darisa as api
from darisa.studies.figures.planning.plan import plan
from darisa.support.credentials import public, scrub, with_login
from darisa.support.errors import InputError

SECRET = "hunter2"


@given(st.text("ab1@/:?#&=, '\"$é", max_size=8), st.sampled_from(["https", "postgresql+psycopg2"]))
def test_any_password_of_the_environment_is_hidden_and_still_reaches_the_server(tail, scheme):
    uri, shown = f"{scheme}://me:{SECRET}{tail}@host:5000/db", f"{scheme}://host:5000/db"
    with patch.dict(os.environ, MLFLOW_TRACKING_URI=uri):
        parts = urlsplit(with_login(shown))
        assert public(uri) == shown and with_login("http://other") == "http://other"
        assert (parts.username, unquote(parts.password), parts.hostname) == ("me", SECRET + tail, "host")
        assert SECRET not in scrub(f"cannot reach {uri} or {with_login(shown)} with {SECRET}{tail}")


@pytest.mark.parametrize(
    ("uri", "shown"),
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
def test_each_spelling(uri, shown):
    assert public(uri) == shown


def own_optimizer(options):
    Path("mine.py").write_text("def solve(problem, rng, **options): return problem.blocks[..., 0].real * 0")
    return {
        "optimizer": {"name": "custom", "function": "mine.py:solve", "options": options},
        "realizations": 1,
    }


@pytest.mark.parametrize(
    "options",
    [
        *({name: SECRET} for name in ("password", "db_passwd", "client_secret", "HF_TOKEN", "apiKey")),
        {"credentials": [SECRET]},
        {"server": {"api-key": SECRET}},
        {"password": 1234},
        {"url": f"https://me:{SECRET}@host/model"},
        {"login": "${oc.env:MINE}"},
    ],
)
def test_an_option_that_is_a_secret_is_refused_without_being_repeated(options, monkeypatch):
    monkeypatch.setenv("MINE", SECRET)
    with pytest.raises(InputError, match=r"^optimizer\.options\..*environment") as refused:
        api.run(own_optimizer(options))
    assert SECRET not in str(refused.value)


def test_options_that_only_sound_like_secrets_run_and_name_their_rows():
    options = {"class_token": "mean", "max_tokens": 5, "tokenizer": "bpe", "secret_bits": 8, "passes": 3}
    assert api.run(own_optimizer(options)).config["optimizer"]["options"] == options
    rows = {"figure.functions": ["mine.py:solve"] * 2, "figure.cases": ["rich"]}
    for values in ([True, False], ["first", "mean"]):
        planned = plan("compare", rows | {"figure.options": [{"class_token": value} for value in values]})
        curves = [point.curve for point in planned.layout.panels[0].points]
        assert {f"mine.py:solve class_token={value}" for value in values} <= set(curves)


@pytest.mark.slow
def test_a_password_reaches_no_file_and_no_console():
    uri = f"http://me:{SECRET}@x/y@127.0.0.1:{free_port()}"
    Path("tiny.yaml").write_text(TINY)
    in_environment = {"env": os.environ | {"MLFLOW_TRACKING_URI": uri}}
    refused = [
        darisa("run", "-m", "seed=1,2", "realizations=1", f"tracking.uri={uri}", ok=False),
        darisa("run", "--cfg", "job", f"tracking.uri='{uri}'", ok=False),
        darisa("run", "tracking.uri=${oc.env:MLFLOW_TRACKING_URI}", ok=False, **in_environment),
        darisa("figure", "tiny", f"tracking.uri={uri}", ok=False),
        darisa("ui", f"--uri={uri}", ok=False),
        snakemake("reports/tiny.pdf", "--config", f"overrides=seed=1 tracking.uri={uri}", ok=False),
    ]
    assert all("MLFLOW_TRACKING_URI" in each.stderr for each in refused)
    done = [
        darisa("run", "realizations=1", **in_environment),
        darisa("run", f"tracking.url={uri}", ok=False),
        darisa("compare", "mine.py:solve", "--options", f"password={SECRET}", ok=False),
        snakemake("reports/tiny.pdf", "--printshellcmds", **in_environment),
        snakemake("reports/tiny.pdf", "--report", "report.html", **in_environment),
    ]
    assert "could not log to http://127.0.0.1" in done[0].stderr
    assert not [each.args for each in refused + done if SECRET in each.stdout + each.stderr]
    assert not [path for path in Path().rglob("*") if path.is_file() and SECRET.encode() in path.read_bytes()]
    embedded = re.findall(r"base64,([\w+/=]+)", Path("report.html").read_text())
    assert not any(SECRET.encode() in base64.b64decode(each + "==") for each in embedded)
