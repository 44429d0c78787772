"""Alerts, against SMTP and HTTP servers on loopback. No test can reach any other host."""

import email
import email.policy
import hashlib
import json
import logging
import socket
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler
from socketserver import StreamRequestHandler, TCPServer
from urllib.parse import urlsplit

import pytest
from requests.adapters import HTTPAdapter

from seisvitals._core.errors import InputError
from seisvitals.inputs.settings.loading import load_settings
from seisvitals.inputs.settings.schema import Notify
from seisvitals.pipeline.stages.history import write_history
from seisvitals.pipeline.webhook import notify

SLACK = "https://hooks.slack.com/services/T0/B0/secret"
GOOGLE = "https://chat.googleapis.com/v1/spaces/AA/messages?key=secret&token=secret"
FLOW = "/workflows/a1/triggers/manual/paths/invoke?api-version=1&sv=1.0&sig=secret"
TEAMS = f"https://a.b.environment.api.powerplatform.com:443/powerautomate/automations/direct{FLOW}"
OLDER_TEAMS = f"https://prod-1.westus.logic.azure.com:443{FLOW}"
ODD = "<!here> <users/all> <at>x</at> @all *a* _b_ [c](d)\nBcc: e@f"


def hum(sensor):
    return (sensor, "Z", "mains_hum", "fault")


class Web(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.received.append(body)
        self.send_response(self.server.answer)
        self.send_header("Location", "/elsewhere")
        self.end_headers()
        self.wfile.write(b"ok")

    def log_message(self, *_):
        pass


class Mail(StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            command = line[:4].upper()
            if command == b"DATA":
                self.wfile.write(b"354 go on\r\n")
                text = b"".join(iter(self.rfile.readline, b".\r\n"))
                self.server.received.append(
                    email.message_from_bytes(text, policy=email.policy.default)
                )
            answers = {b"EHLO": "250-hello\r\n250 AUTH PLAIN", b"AUTH": "235 welcome"}
            answers |= {b"QUIT": "221 bye", b"MAIL": f"{self.server.answer} so"}
            self.wfile.write(f"{answers.get(command, '250 ok')}\r\n".encode())


@contextmanager
def serving(handler, answer):
    with TCPServer(("127.0.0.1", 0), handler) as server:
        server.received, server.answer, server.port = [], answer, server.server_address[1]
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(autouse=True)
def loopback_only(monkeypatch):
    look_up = socket.getaddrinfo

    def guarded(host, *arguments, **options):
        if host != "127.0.0.1":
            pytest.fail(f"{host} is not on loopback")
        return look_up(host, *arguments, **options)

    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(socket, "getaddrinfo", guarded)
    monkeypatch.setattr(socket, "getfqdn", lambda *_: "test.invalid")


@pytest.fixture
def web(monkeypatch):
    """It also stands in for the chat services, whose hosts are fixed in Apprise."""
    send = HTTPAdapter.send

    def send_here(adapter, request, **options):
        server.hosts.append(urlsplit(request.url).hostname)
        request.url = server.address
        return send(adapter, request, **options | {"proxies": {}})

    with serving(Web, 200) as server:
        server.address, server.hosts = f"http://127.0.0.1:{server.port}/secret", []
        monkeypatch.setattr(HTTPAdapter, "send", send_here)
        yield server


@pytest.fixture
def mail():
    with serving(Mail, 250) as server:
        server.address = (
            f"mailto://user:secret@127.0.0.1:{server.port}?from=a@mine.invalid&to=b@mine.invalid"
        )
        yield server


@pytest.fixture
def add_day(write_day, tmp_path):
    def add(number, *findings, sensors="AB"):
        write_day(number, *findings, sensors=sensors)
        write_history(tmp_path)

    return add


def text_of(letter):
    return letter.get_body(["plain"]).get_content()


@pytest.mark.parametrize("setting", ["webhook", "targets"])
def test_each_chat_service_gets_its_own_form(web, add_day, tmp_path, setting):
    add_day(0, hum("L5_N_01"), sensors=["L5_N_01", "B"])
    addresses = (SLACK, GOOGLE, TEAMS, OLDER_TEAMS)
    for address in addresses:
        assert notify(tmp_path, Notify(**{setting: address})) == ""
    assert web.hosts == [urlsplit(address).hostname for address in addresses]
    slack, google, *teams = web.received
    news = "New: L5_N_01 mains hum."
    assert (slack["mrkdwn"], slack["attachments"][0]["text"]) == (False, news)
    assert list(google) == ["text"]
    assert google["text"].splitlines() == ["Seismic sensors on 2024-03-01", news]
    for message in teams:
        (card,) = message["attachments"]
        assert message["type"] == "message"
        assert card["contentType"] == "application/vnd.microsoft.card.adaptive"
        assert card["content"]["type"] == "AdaptiveCard"
        assert [block["text"] for block in card["content"]["body"]][1:] == [news]


def test_a_name_makes_no_mention_markup_or_header(web, mail, add_day, tmp_path):
    add_day(0, hum(ODD), sensors=[ODD, "B"])
    targets = [SLACK, GOOGLE, TEAMS, mail.address]
    assert notify(tmp_path, Notify(webhook=web.address, targets=targets)) == ""
    plain, *chats = web.received
    assert plain["new_faults"][0]["sensor"] == ODD
    for said in (plain["text"], *(json.dumps(chat, ensure_ascii=False) for chat in chats)):
        assert "users/all" in said
        assert not [sign for sign in ("<", "@", "*", "_b_", "](", "mention") if sign in said]
    (letter,) = mail.received
    assert (letter["Subject"], letter["Bcc"]) == ("Seismic sensors on 2024-03-01", None)
    assert ODD.replace("\n", " ") in text_of(letter)
    assert letter.get_content_type() == "text/plain"


def test_a_failing_target_gets_its_alert_later_and_troubles_no_other(web, mail, add_day, tmp_path):
    settings = Notify(targets=[mail.address, GOOGLE], when="faults_change")
    mail.answer = 451
    for number, findings in enumerate(([hum("A")], [], [])):
        add_day(number, *findings)
        assert notify(tmp_path, settings).startswith("The alert to target 1 (mailto) was not")
    assert (len(web.received), len(mail.received)) == (2, 0)
    mail.answer = 250
    settings = Notify(targets=[mail.address.replace("secret", "right"), GOOGLE], when=settings.when)
    assert notify(tmp_path, settings) == notify(tmp_path, settings) == ""
    assert (len(web.received), len(mail.received)) == (2, 1)
    assert "New on 2024-03-01: A mains hum" in text_of(mail.received[0])
    assert "Recovered on 2024-03-02: A mains hum" in text_of(mail.received[0])


@pytest.mark.parametrize("answer", [302, 500])
def test_no_address_is_printed_logged_or_stored(
    web, mail, add_day, tmp_path, caplog, capsys, answer
):
    caplog.set_level(logging.DEBUG)
    add_day(0, hum("A"))
    web.answer, mail.answer = answer, 550
    targets = [SLACK, GOOGLE, TEAMS, mail.address, "unheardof://secret", "http://u:secret@[x"]
    settings = Notify(webhook=web.address, targets=targets)
    complaint = notify(tmp_path, settings)
    assert complaint.count("was not delivered") == 7
    assert "secret" not in f"{complaint} {settings!r} {caplog.text} {capsys.readouterr()}"
    assert not any(b"secret" in f.read_bytes() for f in tmp_path.rglob("*") if f.is_file())


@pytest.mark.parametrize(
    "assignment",
    [
        "notify.webhook=https://user:secret@host/",
        "notify.targets=host/secret",
        "notify.targets=['mailto://user:secret@host'",
        "notify.targets={a: secret}",
        "notify.target=https://host/secret",
        "notify.webhook https://host/secret",
    ],
)
def test_a_mistyped_address_is_refused_without_being_shown(assignment):
    with pytest.raises(InputError, match="notify") as refusal:
        load_settings(None, [assignment])
    assert "secret" not in str(refusal.value)


def test_an_address_may_come_from_the_environment(web, add_day, tmp_path, monkeypatch):
    add_day(0, hum("A"))
    settings = load_settings(None, ["notify.targets=env:MINE_CHAT"]).notify
    assert "(env:MINE_CHAT) was not delivered (that variable is not" in notify(tmp_path, settings)
    monkeypatch.setenv("MINE_CHAT", GOOGLE)
    assert (notify(tmp_path, settings), len(web.received)) == ("", 1)


def test_what_the_release_delivered_is_not_sent_again(web, add_day, tmp_path):
    add_day(0, hum("A"))
    news = json.dumps([web.address, [["A", "mains_hum", ""]]]).encode()
    note = {"digest": hashlib.sha256(news).hexdigest()}
    (tmp_path / "notified.json").write_text(json.dumps(note))
    for _ in range(2):
        assert notify(tmp_path, Notify(webhook=web.address, when="faults_change")) == ""
    assert web.received == []
