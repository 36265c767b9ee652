#!/usr/bin/env python3
"""Runs a seeded cache-aside load on a private Redis server, and records it with MONITOR.

Prints the server's keyspace_hits and keyspace_misses, with a comma between them.
"""

import argparse
import itertools
import random
import socket
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

Word = bytes | str | int
Reply = bytes | None | list["Reply"]

PATIENCE_SECONDS = 60
HOUR = 3600
# A key with the short TTL is left alone from well before its expiry until well after.
SHORT_MS = 200
MARGIN_SECONDS = 0.1


class Client:
    def __init__(self, path: Path) -> None:
        self.path = path
        with socket.socket(socket.AF_UNIX) as connection:
            connection.settimeout(PATIENCE_SECONDS)
            connection.connect(str(path))
            self.stream = connection.makefile("rwb")

    def close(self) -> None:
        self.stream.close()

    def call(self, *words: Word) -> Reply:
        parts = [word if isinstance(word, bytes) else str(word).encode() for word in words]
        self.stream.write(b"*%d\r\n" % len(parts))
        self.stream.writelines(b"$%d\r\n%b\r\n" % (len(part), part) for part in parts)
        self.stream.flush()
        return self.reply()

    def reply(self) -> Reply:
        line = self.stream.readline()
        kind, text = line[:1], line[1:-2]
        if kind == b"$":
            return None if text == b"-1" else self.stream.read(int(text) + 2)[:-2]
        if kind == b"*":
            return [self.reply() for _ in range(int(text))]
        if kind not in (b"+", b":"):
            raise RuntimeError(f"the server replied {line!r}")
        return text

    def statistic(self, name: str) -> int:
        report = self.call("INFO")
        assert isinstance(report, bytes)
        lines = (line.partition(":") for line in report.decode().splitlines())
        return next(int(value) for key, _, value in lines if key == name)


def connect_when_ready(path: Path, process: subprocess.Popen[bytes]) -> Client:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        try:
            return Client(path)
        except (FileNotFoundError, ConnectionRefusedError):
            time.sleep(0.02)
    raise RuntimeError("the server did not start")


@contextmanager
def private_server(program: str, *settings: str) -> Iterator[Client]:
    """It opens no port, and listens only on a socket in a folder of its own."""
    with tempfile.TemporaryDirectory(prefix="stackdist-redis-") as folder:
        path = Path(folder) / "socket"
        private = ["--port", "0", "--unixsocket", str(path), "--dir", folder, "--save", ""]
        with subprocess.Popen([program, *private, *settings], stdout=subprocess.DEVNULL) as process:
            try:
                with closing(connect_when_ready(path, process)) as client:
                    yield client
            finally:
                process.terminate()


@contextmanager
def recording(client: Client, log: Path) -> Iterator[None]:
    """Writes the log as redis-cli would."""
    finished = threading.Event()

    def copy(monitor: Client) -> None:
        with log.open("wb") as file:
            file.write(b"OK\n")
            for line in monitor.stream:
                file.write(line[1:-2] + b"\n")
                if line.endswith(b'] "ECHO" "the end"\r\n'):
                    break
            else:
                return
        finished.set()

    with closing(Client(client.path)) as monitor:
        monitor.call("MONITOR")
        copier = threading.Thread(target=copy, args=[monitor], daemon=True)
        copier.start()
        try:
            yield
        finally:
            client.call("ECHO", "the end")
            copier.join()
    if not finished.is_set():
        raise RuntimeError("the recording was cut short")


def zipf_ranks(draw: random.Random, keys: int, count: int) -> list[int]:
    weights = list(itertools.accumulate(rank**-0.9 for rank in range(1, keys + 1)))
    return draw.choices(range(keys), cum_weights=weights, k=count)


def read_through(client: Client, key: Word, value: bytes) -> None:
    if client.call("GET", key) is None:
        client.call("SET", key, value)


class MixedLoad:
    """Reads, writes, deletes and TTLs in two databases. Every missed read is followed by a SET."""

    def __init__(self, client: Client, seed: int) -> None:
        self.client = client
        self.draw = random.Random(seed)
        self.database = 0
        self.left_alone_until: dict[tuple[int, bytes], float] = {}

    def value(self) -> bytes:
        return self.draw.randbytes(self.draw.randrange(40))

    def fill(self, key: bytes) -> None:
        self.client.call("SET", key, self.value(), *self.draw.choice([(), ("EX", str(HOUR))]))

    def read(self, keys: Sequence[bytes]) -> None:
        call = self.client.call
        key = keys[0]
        command = self.draw.choice(["GET", "GET", "MGET", "EXISTS", "GETEX", "GETSET", "GETDEL"])
        if command == "MGET":
            replies = call(command, *keys)
            assert isinstance(replies, list)
        elif command == "EXISTS":
            replies = [None if call(command, key) == b"0" else b""]
        elif command == "GETEX":
            replies = [call(command, key, "EX", HOUR)]
        else:
            replies = [call(command, key, *([self.value()] if command == "GETSET" else []))]
        for missed in (key for key, reply in zip(keys, replies, strict=False) if reply is None):
            self.fill(missed)

    def write(self, keys: Sequence[bytes]) -> None:
        key = keys[0]
        commands: list[list[Word]] = [
            ["DEL", *keys],
            ["UNLINK", key],
            ["MSET", *(word for each in keys for word in (each, self.value()))],
            ["SETEX", key, HOUR, self.value()],
            ["APPEND", key, "x"],
            ["EXPIRE", key, self.draw.choice([HOUR, 0, -1])],
            ["EXPIREAT", key, int(time.time()) + self.draw.choice([HOUR, -HOUR])],
            ["PING"],
        ]
        self.client.call(*self.draw.choice(commands))

    def expire_soon(self, key: bytes) -> None:
        """Sets the short TTL, and then keeps, clears or extends it."""
        start = time.time()
        setting: list[list[Word]] = [
            ["SET", key, self.value(), "PX", SHORT_MS],
            ["SET", key, self.value(), "PXAT", int(start * 1000) + SHORT_MS],
            ["PSETEX", key, SHORT_MS, self.value()],
            ["PEXPIRE", key, SHORT_MS],
        ]
        following: list[list[Word]] = [
            ["PING"],
            ["APPEND", key, "x"],
            ["SET", key, self.value(), "KEEPTTL"],
            ["SET", key, self.value()],
            ["PERSIST", key],
            ["EXPIRE", key, HOUR],
        ]
        self.client.call(*self.draw.choice(setting))
        self.client.call(*self.draw.choice(following))
        now = time.time()
        # On a slow machine, the second command may have come at the very instant of the expiry.
        if now - start > SHORT_MS / 1000 - MARGIN_SECONDS:
            self.client.call("DEL", key)
        self.left_alone_until[self.database, key] = now + SHORT_MS / 1000 + MARGIN_SECONDS

    def step(self, ranks: Sequence[int]) -> None:
        if self.draw.random() < 0.05:
            self.database = 1 - self.database
            self.client.call("SELECT", self.database)
        now = time.time()
        names = dict.fromkeys(b'user "%d" \\\n\xff\x00' % rank for rank in ranks)
        keys = [key for key in names if self.left_alone_until.get((self.database, key), 0) < now]
        chance = self.draw.random()
        if keys and chance < 0.8:
            self.read(keys)
        elif keys and chance < 0.95:
            self.write(keys)
        elif keys:
            self.expire_soon(keys[0])

    def run(self, rounds: int, steps: int) -> None:
        for _ in range(rounds):
            ranks = zipf_ranks(self.draw, 500, 3 * steps)
            for first in range(0, len(ranks), 3):
                self.step(ranks[first : first + 3])
            time.sleep(SHORT_MS / 1000 + MARGIN_SECONDS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", type=Path)
    parser.add_argument("--server", default="redis-server")
    parser.add_argument("--seed", type=int, default=2024)
    args = parser.parse_args()
    with private_server(args.server) as client:
        with recording(client, args.log):
            MixedLoad(client, args.seed).run(rounds=5, steps=3000)
        print(client.statistic("keyspace_hits"), client.statistic("keyspace_misses"), sep=",")


if __name__ == "__main__":
    main()
