"""Which MLflow store a command reaches, and where its credentials end up."""

import base64
import http.server
import os
import threading
from pathlib import Path

import psutil
import pytest

from swarmkit import InputError
from swarmkit.app.tracking import credentials
from swarmkit.app.tracking.store import store_uri
from tests.support import command, in_process, records, write

QUICK = ["algorithm=nmpso", "problem=zdt1", "evaluations=150", "plots=false"]
PLUGIN = "import swarmkit\n@swarmkit.register('mutation', 'idle')\nclass Idle:\n    def perturb(self, state, X): pass\n"
SECRET = "me:op@n-sesame"


@pytest.fixture
def own_environment(monkeypatch, tmp_path):
    monkeypatch.setattr(os, "environ", os.environ | {"HOME": str(tmp_path)})


@pytest.fixture
def server():
    """Its address, and for each request the credentials and the command lines of this test's processes."""
    seen = []

    class Refusing(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            lines = [" ".join(own.as_dict(["cmdline"])["cmdline"] or ()) for own in psutil.Process().children(True)]
            seen.append((base64.b64decode(self.headers.get("Authorization", "")[6:]).decode(), " ".join(lines)))
            self.send_error(401)

        def log_message(self, *arguments):
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Refusing) as mock:
        threading.Thread(target=mock.serve_forever, args=[0.01], daemon=True).start()
        yield f"127.0.0.1:{mock.server_port}", seen
        mock.shutdown()


def _assert_sent_and_not_kept(seen, done):
    assert {sent for sent, _ in seen} == {SECRET}
    files = [file.read_bytes().decode("latin-1") for file in Path("out").rglob("*") if file.is_file()]
    assert files and not any("sesame" in text for text in (*files, *(lines for _, lines in seen), done.stderr))
    seen.clear()


def test_a_run_and_its_resumption_send_credentials_and_keep_none(server):
    host, seen = server
    _assert_sent_and_not_kept(seen, command(*QUICK, "out=out", f"tracking.uri=http://{SECRET}@{host}"))
    assert "are not stored" in in_process("resume", "out") and not seen
    _assert_sent_and_not_kept(seen, command("resume", "out", f"tracking.uri=http://{SECRET}@{host}"))


def test_the_submitit_launcher_finds_plugins_and_its_files_hold_no_credentials_from_a_config_file(server):
    host, seen = server
    write("mine/tracking/lab.yaml", f"name: mlflow\nuri: http://{SECRET}@{host}\n")
    words = ["-m", *QUICK, "tracking=lab", "out=out", "hydra/launcher=submitit_local", "--config-dir", "mine"]
    write("idle.py", PLUGIN)
    _assert_sent_and_not_kept(seen, command(*words, "plugins=[idle.py]", "mutation=idle"))
    assert [record["status"] for record in records("out").values()] == ["completed"]


@pytest.mark.parametrize("secret", ["me:pass", "token", "me:p@s/s", "m%40e:a,b'c"])
@pytest.mark.parametrize("form", ["https://{}@lab:80/ml?x=1", "postgresql+psycopg://{}@lab/ml"])
def test_credentials_are_masked_and_come_back(secret, form, own_environment):
    masked = credentials.hidden(f"tracking.uri='{form.format(secret)}','http://other:word@there'")
    assert masked == f"tracking.uri='{form.format('***')}','http://***@there'"
    assert store_uri(form.format("***")) == store_uri(form.replace("{}@", "")) == form.format(secret)
    assert store_uri("http://elsewhere") == "http://elsewhere"


def test_masked_credentials_may_come_from_mlflow_s_own_variables(own_environment):
    with pytest.raises(InputError, match="credentials for http://lab are not stored"):
        store_uri("http://***@lab")
    os.environ["MLFLOW_TRACKING_TOKEN"] = "token"
    assert store_uri("http://***@lab") == "http://lab"
    os.environ["MLFLOW_TRACKING_URI"] = "http://me:pass@lab/"
    assert store_uri("http://***@lab") == "http://me:pass@lab"
