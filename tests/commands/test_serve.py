"""The command that starts the dashboard."""

from recovery_lab import cli
from recovery_lab.commands import serve


def test_serving_the_room_names_a_local_address(monkeypatch, capsys):
    calls = []
    monkeypatch.setattr(serve, "streamlit", lambda arguments, **_: calls.append(arguments[2:]))
    monkeypatch.setattr(serve.internals, "local_address", lambda: "classroom")
    assert cli.main([]) == cli.main(["--host", "0.0.0.0"]) == 0
    assert calls == [[], ["--server.address=0.0.0.0", "--browser.serverAddress=classroom"]]
    assert "no login" in capsys.readouterr().out
