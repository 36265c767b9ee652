"""Files of the kinds that users have: a key-value log, a storage log and a program's recording."""

import os
import shutil
import subprocess
from pathlib import Path

from harness import WORKLOADS, run, words

# Each takes a Zipf rank and a scattered number for it. Keys have 24 to 45 bytes.
KEY = """key = "ns" $1 % 4 ":" substr($2, 1, 16) ":" substr("ProfileSettings", 1, $1 % 16) $1"""
TWITTER_ROW = """{ KEY
    set = NR % 16 == 0
    print int(NR / 5000), key, length(key), 20 + $1 % 2000, NR % 97, set ? "set" : "get", set * 600
}""".replace("KEY", KEY)
WEB_LOG_ROW = r"""{ KEY
    printf "192.0.2.%d - - [01/Mar/2024:10:00:00 +0000] \"GET /%s HTTP/1.1\" 200 %d", NR % 250, key,
        20 + $1 % 2000
    print " \"-\" \"Mozilla/5.0 (X11; Linux x86_64)\""
}""".replace("KEY", KEY)
JSON_ROW = r"""{ KEY
    printf "{\"time\":%d,\"op\":\"get\",\"key\":\"%s\",\"size\":%d,\"client\":%d}\n", NR / 5000,
        key, 20 + $1 % 2000, NR % 97
}""".replace("KEY", KEY)
# A conversation is a shared first block and up to 60 of its own, of which a request has some.
PROMPT_ROW = r"""{
    blocks = 1 + NR % 7 * $1 % 60
    printf "{\"timestamp\": %d, \"input_length\": %d, \"hash_ids\": [0", NR, 512 * blocks + 300
    for (i = 1; i <= blocks; i++) printf ", %d", 60 * $1 + i
    print "]}"
}"""
MSR_ROW = """{
    block = substr($2, 2, 7) + 0
    printf "1281663%011d,web,%d,%s,%.0f,%d,%d\\n", NR, $1 % 2,
        block % 7 < NR % 3 ? "Write" : "Read", block * 4096, block % 4 ? 4096 : 8192, NR % 90000
}"""


def make_table(program: Path, row: str, rows: int, path: Path) -> Path:
    ranks, numbers = path.with_suffix(".ranks"), path.with_suffix(".numbers")
    generate = words([program, "generate", *WORKLOADS["zipf"], "-n", rows])
    run([*generate, "-o", ranks])
    run([*generate, "--scatter", "-o", numbers])
    with (
        subprocess.Popen(["paste", ranks, numbers], stdout=subprocess.PIPE) as both,
        path.open("w") as out,
    ):
        subprocess.run(["awk", "-v", "OFS=,", row], stdin=both.stdout, stdout=out, check=True)
    os.sync()
    return path


def record_lackey(lines: int, path: Path) -> Path:
    """The start of bzip2's work on a shell's executable, under Valgrind."""
    valgrind = ["valgrind", "--tool=lackey", "--trace-mem=yes", "--log-fd=2"]
    shell = shutil.which("bash")
    with (
        subprocess.Popen(
            [*valgrind, "bzip2", "-c", *[str(shell)] * 20],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
        ) as recording,
        path.open("w") as out,
    ):
        subprocess.run(["head", "-n", str(lines)], stdin=recording.stderr, stdout=out, check=True)
        recording.kill()
    os.sync()
    return path
