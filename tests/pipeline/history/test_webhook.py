import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from seisvitals._core.errors import InputError
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.inputs.settings.schema import Notify
from seisvitals.pipeline.stages.history import write_history
from seisvitals.pipeline.webhook import notify

HUM = ("A", "Z", "mains_hum", "fault")


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.posts.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        if self.server.answer == "stall":
            self.rfile.read()
        elif self.server.answer != "hang up":
            self.send_response(self.server.answer)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

    def do_GET(self):
        self.send_response(200)
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Receiver) as started:
        started.posts, started.answer = [], 204
        started.address = f"http://127.0.0.1:{started.server_port}/secret-token"
        threading.Thread(target=started.serve_forever, args=(0.01,), daemon=True).start()
        yield started
        started.shutdown()


@pytest.mark.parametrize(("when", "days"), [("new_result", "123"), ("faults_change", "13")])
def test_each_result_is_posted_once(server, write_day, tmp_path, when, days):
    for number, findings in enumerate(([HUM], [HUM], [])):
        write_day(number, *findings)
        write_history(tmp_path)
        for _ in range(2):
            assert notify(tmp_path, Notify(webhook=server.address, when=when)) == ""
    assert [post["day"] for post in server.posts] == [f"2024-03-0{day}" for day in days]
    assert "New: A mains hum" in server.posts[0]["text"]
    assert server.posts[-1]["recovered_faults"][0]["days_open"] == 2
    assert not any(b"secret" in f.read_bytes() for f in tmp_path.rglob("*") if f.is_file())


def test_a_failed_delivery_is_explained_and_tried_again(server, write_day, tmp_path):
    write_day(0, HUM)
    write_history(tmp_path)
    for server.answer in (500, 302, "hang up", "stall"):
        complaint = notify(tmp_path, Notify(webhook=server.address, timeout_s=0.3))
        assert "127.0.0.1 was not delivered" in complaint
        assert "secret" not in complaint
    server.answer = 200
    assert notify(tmp_path, Notify(webhook=server.address)) == ""
    assert len(server.posts) == 5


def test_an_address_without_a_scheme_is_refused_with_the_settings():
    with pytest.raises(InputError, match=r"notify\.webhook"):
        load_settings(None, ["notify.webhook=my-hook"])
