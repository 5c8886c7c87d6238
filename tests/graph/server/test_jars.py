import functools
import hashlib
import socket
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from graph.errors import ServerError
from graph.server import jars

CONTENT = b"a small jar"
JAR = jars.Jar(hashlib.sha256(CONTENT).hexdigest(), "org.example", "part", "1.0", "linux")


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("STUBBORN_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("STUBBORN_JARS", raising=False)
    monkeypatch.setattr(jars, "_ATTEMPTS", 1)


@pytest.fixture
def served(tmp_path, monkeypatch):
    """The jar's file on a loopback mirror."""
    path = tmp_path / "mirror/org/example/part/1.0/part-1.0-linux.jar"
    path.parent.mkdir(parents=True)
    path.write_bytes(CONTENT)
    handler = functools.partial(SimpleHTTPRequestHandler, directory=tmp_path / "mirror")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        monkeypatch.setenv("STUBBORN_MAVEN_MIRROR", f"http://127.0.0.1:{server.server_port}/")
        yield path
        server.shutdown()


def test_the_lock_file_gives_each_jar_its_own_name_and_a_hash():
    locked = jars.locked_jars()
    assert len({jar.filename for jar in locked}) == len(locked) > 200
    assert {len(jar.sha256) for jar in locked} == {64}


def test_a_damaged_jar_is_fetched_again(served):
    installed = jars.install([JAR]) / JAR.filename
    installed.write_bytes(b"damaged")
    jars.install([JAR])
    assert installed.read_bytes() == CONTENT


def test_a_download_with_the_wrong_hash_is_not_used(served):
    served.write_bytes(b"something else")
    with pytest.raises(ServerError, match="SHA-256"):
        jars.install([JAR])
    assert not list(jars.library_folder([JAR]).rglob("*.jar"))


def test_no_network_names_the_other_ways(monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("STUBBORN_MAVEN_MIRROR", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(ServerError, match=r"connection failed.*STUBBORN_JARS.*NEO4J_URI"):
            jars.install([JAR])


def test_an_offline_folder_serves_in_place_of_the_network(tmp_path, monkeypatch):
    monkeypatch.setenv("STUBBORN_JARS", str(tmp_path))
    with pytest.raises(ServerError, match=f"lacks {JAR.filename}"):
        jars.install([JAR])
    (tmp_path / JAR.filename).write_bytes(CONTENT)
    assert (jars.install([JAR]) / JAR.filename).read_bytes() == CONTENT
