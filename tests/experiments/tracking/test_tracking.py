import base64
import json
import ssl
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from helpers import TINY, command, darisa, run, tracked

from darisa.experiments.config.schema import Tracking
from darisa.experiments.results.run_folder import describe
from darisa.experiments.tracking import store, ui
from darisa.experiments.tracking.queue import QUEUE, track, warn_if_down
from darisa.experiments.tracking.runs import Entry

pytestmark = pytest.mark.slow


def here():
    """By its full path, as MLflow keeps one connection for each URI."""
    return Tracking(uri=str(Path("mlflow.db").resolve()))


def entry(*overrides, name="run"):
    folder = run("scheme=random", *overrides)
    return Entry(key=describe(folder)["digest"], name=name, folder=str(folder))


def test_deleted_runs_and_a_deleted_experiment_are_logged_again():
    Path("tiny.yaml").write_text(TINY)
    darisa("figure", "tiny")
    client, runs = tracked()
    (parent,) = (each for each in runs if each.info.run_name == "tiny")
    client.delete_run(parent.info.run_id)
    client.delete_run(next(each for each in runs if each is not parent).info.run_id)
    darisa("figure", "tiny")
    parents = [each.data.tags.get("mlflow.parentRunId", each.info.run_id) for each in tracked()[1]]
    assert len(parents) == 3 and len(set(parents)) == 1
    client.delete_experiment(parent.info.experiment_id)
    assert "warning" not in darisa("figure", "tiny").stderr
    assert len(tracked()[1]) == 3


def test_bad_entries_do_not_block_the_queue(capsys):
    cut, waiting = entry("seed=1"), entry("seed=2")
    Path(cut.folder, "results.csv").write_text("realization\n0\n")
    QUEUE.mkdir(parents=True)
    for name, text in (("0", '{"key'), ("1", cut.model_dump_json()), ("2", waiting.model_dump_json())):
        (QUEUE / f"{name}.json").write_text(text)
    assert track(here(), entry())
    assert {each.data.params["seed"] for each in tracked()[1] if each.info.status == "FINISHED"} == {"0", "2"}
    assert capsys.readouterr().err.count("set aside") == 2 and not list(QUEUE.glob("*.json"))


def test_a_store_made_by_mlflow_server_takes_runs_as_a_file():
    from mlflow import MlflowClient

    MlflowClient(store.resolve(here().uri)).create_experiment("darisa", "mlflow-artifacts:/1")
    (run_id,) = track(here(), entry())
    assert Path("mlartifacts/1", run_id, "artifacts/results.csv").exists()


def test_names_differ_early_and_the_view_shows_the_latest_study_and_what_it_varies():
    track(here(), entry("snr_db=3", name="an earlier study"))
    for seed in (1, 2):
        run = entry(f"seed={seed}", name=f"a long start that both runs share, seed={seed}")
        track(here(), run.model_copy(update={"study": "seeds"}))
    client, runs = tracked()
    assert len({each.info.run_name[:25] for each in runs}) == 3
    ui._save_view(client, runs[0].info.experiment_id)
    view = json.loads(client.get_experiment_by_name("darisa").tags["mlflow.sharedViewState.darisa"])
    shown = client.search_runs([runs[0].info.experiment_id], view["searchFilter"])
    assert sorted(each.data.params["seed"] for each in shown) == ["1", "2"]
    assert view["selectedColumns"] == [
        "metrics.`edof`",
        "metrics.`gain_db`",
        "metrics.`capacity`",
        "params.`seed`",
    ]


def test_a_password_in_an_old_config_is_not_uploaded():
    old = entry()
    path = Path(old.folder, "config.yaml")
    text = path.read_text().replace("uri: null", "uri: 'http://me:hunter2@localhost'")
    path.write_text(text.replace("accept: []\n", ""))  # which format 1 lacks
    track(here(), old)
    (uploaded,) = Path("mlartifacts").rglob("config.yaml")
    assert "http://localhost" in uploaded.read_text()


@contextmanager
def serving(context=None):
    """A server that refuses everything. Yields its port, and the logins that it was sent."""
    logins = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            logins.append(self.headers["Authorization"])
            self.send_error(401)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        if context:
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server.server_port, logins
        finally:
            server.shutdown()


def test_the_server_gets_the_password(capsys, monkeypatch):
    with serving() as (port, logins):
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://me:p@ss/word@127.0.0.1:{port}")
        assert not track(Tracking(), entry())
    assert logins[-1] == "Basic " + base64.b64encode(b"me:p@ss/word").decode()
    assert "word" not in capsys.readouterr().err


@pytest.mark.parametrize(
    ("settings", "answers"),
    [
        ({"SERVER_CERT_PATH": "both.pem", "CLIENT_CERT_PATH": "both.pem"}, True),
        ({"INSECURE_TLS": "true", "CLIENT_CERT_PATH": "both.pem"}, True),
        ({"CLIENT_CERT_PATH": "both.pem"}, False),
        ({"INSECURE_TLS": "true"}, False),
    ],
)
def test_the_check_honours_mlflows_tls_settings(settings, answers, monkeypatch, capsys):
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    command([*request.split(), "-keyout", "key.pem", "-out", "cert.pem"])
    Path("both.pem").write_text(Path("key.pem").read_text() + Path("cert.pem").read_text())
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH, cafile="cert.pem")
    context.load_cert_chain("both.pem")
    context.verify_mode = ssl.CERT_REQUIRED
    for name, value in settings.items():
        monkeypatch.setenv(f"MLFLOW_TRACKING_{name}", value)
    with serving(context) as (port, _):
        warn_if_down(Tracking(uri=f"https://127.0.0.1:{port}"))
    assert ("does not answer" not in capsys.readouterr().err) == answers


def test_a_long_name_is_cut_to_what_any_store_holds():
    track(here(), entry(name="x" * 400))
    assert [len(each.info.run_name) for each in tracked()[1]] == [250]


def test_a_warning_gives_the_databases_own_words():
    advice = "(raised as a result of Query-invoked autoflush; consider using a session.no_autoflush block)"
    assert store.cause(RuntimeError(f"{advice}\nvalue too long\n[SQL: ...]")) == "value too long"


def test_a_store_holds_a_run_until_either_is_deleted():
    uri = store.resolve(here().uri)
    ids = track(here(), entry())
    assert store.holds(uri, ids) and not store.holds(uri, ["0" * 32])
    tracked()[0].delete_run(ids[0])
    assert not store.holds(uri, ids)
    Path("mlflow.db").unlink()
    assert not store.holds(uri, ids) and not Path("mlflow.db").exists()
