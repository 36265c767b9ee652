#!/usr/bin/env python3
"""How far Redis's approximate LRU is from the exact curve of its own MONITOR log.

A Zipf cache-aside load runs under three maxmemory limits with allkeys-lru. The curve is read at the
number of keys that Redis held at the end, and at the bytes that the limit leaves for data. The
overhead of an object is measured beforehand, on a server with no limit.
"""

import random
from pathlib import Path

from harness import MIB, argument_parser, print_header, print_row, rows_of, scratch_folder
from redis_load import Client, private_server, read_through, recording, zipf_ranks

KEYS = 100_000
LIMITS = [3 * MIB, 6 * MIB, 12 * MIB]


def object_of(rank: int) -> tuple[str, bytes]:
    return f"object:{rank}", b"v" * (50 + rank * 7919 % 400)


def key_count(client: Client) -> int:
    count = client.call("DBSIZE")
    assert isinstance(count, bytes)
    return int(count)


def measure_overhead(server: str) -> int:
    objects = [object_of(rank) for rank in range(KEYS // 5)]
    with private_server(server) as client:
        empty = client.statistic("used_memory")
        for key, value in objects:
            client.call("SET", key, value)
        used = client.statistic("used_memory") - empty
    return round((used - sum(len(key) + len(value) for key, value in objects)) / len(objects))


def hit_ratio(program: Path, log: Path, *options: str | int) -> float:
    return float(rows_of(program, "curve", log, *options)[0]["hit_ratio"])


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--server", default="redis-server")
    parser.set_defaults(references=300_000)
    args = parser.parse_args()
    ranks = zipf_ranks(random.Random(2024), KEYS, args.references)
    overhead = measure_overhead(args.server)
    print(f"An object takes {overhead} bytes beyond its key and its value.\n")
    print_header(["maxmemory", "keys", "Redis", "by objects", "by bytes"])
    for limit in LIMITS:
        settings = ["--maxmemory", str(limit), "--maxmemory-policy", "allkeys-lru"]
        with scratch_folder() as folder, private_server(args.server, *settings) as client:
            log = folder / "monitor.log"
            with recording(client, log):
                room = limit - client.statistic("used_memory")
                for rank in ranks:
                    read_through(client, *object_of(rank))
            keys = key_count(client)
            ratios = [
                client.statistic("keyspace_hits") / len(ranks),
                hit_ratio(args.program, log, "--sizes", keys),
                hit_ratio(args.program, log, "--sizes", f"{room}B", "--object-overhead", overhead),
            ]
        print_row([f"{limit // MIB} MiB", f"{keys:,}", *(f"{ratio:.4f}" for ratio in ratios)])


if __name__ == "__main__":
    main()
