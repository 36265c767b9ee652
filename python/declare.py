"""declare.py INCLUDE_FOLDER OUTPUT: writes the public headers as a cffi module, so that Python
has no copy of a struct to keep in step."""

import re
import sys
from pathlib import Path

import cffi


def declarations(folder: Path, header: str, seen: set[str]) -> str:
    if header in seen:
        return ""
    seen.add(header)
    text = re.sub(r"/\*.*?\*/", "", (folder / header).read_text(), flags=re.DOTALL)
    earlier = [declarations(folder, name, seen) for name in re.findall(r'#include "(.*)"', text)]
    text = re.sub(r"#if[^\n]*__cplusplus.*?#endif", "", text, flags=re.DOTALL)
    text = re.sub(r"^#(.*\\\n)*.*|STACKDIST_API", "", text, flags=re.MULTILINE)
    return "".join([*earlier, text])


if __name__ == "__main__":
    builder = cffi.FFI()
    builder.cdef(declarations(Path(sys.argv[1]), "stackdist/stackdist.h", set()))
    builder.set_source("stackdist._declarations", None)
    builder.emit_python_code(sys.argv[2])
