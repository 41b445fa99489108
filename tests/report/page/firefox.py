"""Starts the installed Firefox, and drives it by its own protocol, Marionette.

Playwright drives only a build of its own, and Mozilla's client needs telnetlib, which Python 3.13 lacks.
"""

import json
import os
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager

ABSENT = "Firefox is not on PATH; install it, or set SDTM_NCA_FIREFOX to its program."
PATIENCE = 120  # seconds, for a busy machine
ELEMENT = "element-6066-11e4-a52e-4f735466cecf"  # WebDriver's key for an element
PREFERENCES = {
    "marionette.port": 0,
    "network.dns.disabled": True,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
    "browser.download.folderList": 2,
    "browser.download.alwaysOpenPanel": False,
}


def firefox_path():
    named = os.environ.get("SDTM_NCA_FIREFOX")
    return next(filter(None, map(shutil.which, [named] if named else ["firefox-esr", "firefox"])), None)


def written(path):
    deadline = time.monotonic() + PATIENCE
    while not (path.exists() and path.stat().st_size):
        assert time.monotonic() < deadline, f"Firefox did not write {path}"
        time.sleep(0.1)
    return path


def received(stream):
    """A message is its length, a colon and JSON."""
    length = b"".join(iter(lambda: stream.read(1).strip(b":"), b""))
    return json.loads(stream.read(int(length)))


@contextmanager
def firefox(folder, preferences):
    """Gives a function that sends a WebDriver command. Downloads go into the folder."""
    (profile := folder / "profile").mkdir()
    preferences = PREFERENCES | {"browser.download.dir": str(folder)} | preferences
    lines = [f"user_pref({json.dumps(key)}, {json.dumps(value)});" for key, value in preferences.items()]
    (profile / "user.js").write_text("\n".join(lines), encoding="utf-8")
    command = [firefox_path(), "--headless", "--marionette", "--no-remote", "--profile", profile]
    environment = os.environ | {"MOZ_REMOTE_SETTINGS_DEVTOOLS": "1", "HOME": str(folder)}
    with subprocess.Popen(command, env=environment) as process:
        try:
            port = int(written(profile / "MarionetteActivePort").read_text(encoding="ascii"))
            with (
                socket.create_connection(("127.0.0.1", port), PATIENCE) as link,
                link.makefile("rb") as stream,
            ):

                def send(name, **arguments):
                    message = json.dumps([0, 1, f"WebDriver:{name}", arguments])
                    link.sendall(f"{len(message)}:{message}".encode("ascii"))
                    *_, error, result = received(stream)
                    assert not error, error
                    return result.get("value", result) if isinstance(result, dict) else result

                received(stream)  # its greeting
                send("NewSession", timeouts={"implicit": 1000 * PATIENCE // 2})
                send("SetWindowRect", width=1400, height=1000)
                yield send
        finally:
            process.terminate()
