"""Each test runs a tiny kernel in processes of its own, on a copy of the cache's code."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from pymoo_wsn import kernels

FILES = {
    "constants.py": "OFFSET = 1\n",
    "helper.py": """
from pymoo_wsn.kernels.constants import (
    OFFSET,
)
from pymoo_wsn.kernels.jit import inlined

@inlined
def shifted(x):
    return x + OFFSET
""",
    "tiny.py": """
from pymoo_wsn.kernels import helper
from pymoo_wsn.kernels.jit import kernel

@kernel
def scaled(x):
    return 10 * helper.shifted(x)
""",
}
CALL = """
from pymoo_wsn.kernels import jit, tiny
jit.on_compile(lambda: print("compiling"))
print(tiny.scaled({}))
"""
NO_SCIPY = "import sys; sys.modules['scipy'] = None\n"  # Numba would spend time importing it.
FULL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))"
# A numba whose kernels keep their cache under another name.
RENAMED_CACHE = """
import inspect, textwrap
from numba.core import dispatcher
for name in ("__init__", "enable_caching", "compile"):
    source = textwrap.dedent(inspect.getsource(getattr(dispatcher.Dispatcher, name)))
    exec(source.replace("self._cache.", "self._kept.").replace("self._cache =", "self._kept ="),
         vars(dispatcher), found := {})
    setattr(dispatcher.Dispatcher, name, found[name])
"""
posix_only = pytest.mark.skipif(os.name != "posix", reason="limits the size of files")


class Install:
    def __init__(self, root):
        self.root, self.folder = root, root / "pymoo_wsn" / "kernels"
        self.folder.mkdir(parents=True)
        (self.folder.parent / "__init__.py").touch()
        for name in ("__init__.py", "jit.py", "cache.py", "call_types.py", "linking.py"):
            shutil.copy(Path(kernels.__file__).with_name(name), self.folder)
        for name, text in FILES.items():
            (self.folder / name).write_text(text)

    def start(self, before="", argument=1, **variables):
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_")}
        command = [sys.executable, "-B", "-c", NO_SCIPY + before + CALL.format(argument)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return subprocess.Popen(command, cwd=self.root, env=inherited | variables, **pipes)

    def run(self, before="", argument=1, **variables):
        return self.start(before, argument, **variables).communicate()[0].strip()

    def edit(self, name, old, new):
        (self.folder / name).write_text(FILES[name].replace(old, new))

    def cached(self):
        return sorted((self.folder / "__pycache__").iterdir())


@pytest.fixture
def install(tmp_path):
    return Install(tmp_path)


def test_an_edit_to_a_constant_two_imports_away_replaces_the_cached_code(install):
    assert install.run() == "compiling\n20"
    install.edit("constants.py", "1", "2")
    assert install.run() == "compiling\n30"
    assert install.run() == "30"
    assert len(install.cached()) == 1


@posix_only
def test_a_failed_write_leaves_neither_old_code_nor_litter(install):
    assert install.run() == "compiling\n20"
    install.edit("tiny.py", "10", "11")
    assert install.run(FULL_DISK) == "compiling\n22"
    assert len(install.cached()) == 1
    assert install.run() == "compiling\n22"


def test_an_edit_during_a_run_does_not_store_the_old_code_as_the_new(install):
    edit = "import pymoo_wsn.kernels.helper; "
    edit += "open('pymoo_wsn/kernels/constants.py', 'w').write('OFFSET = 2')"
    assert install.run(edit) == "compiling\n20"
    assert install.run() == "compiling\n30"


def test_damaged_files_are_compiled_again_and_mended(install):
    def flip_a_bit(code):
        at = len(code) // 4
        return code[:at] + bytes([code[at] ^ 1]) + code[at + 1 :]

    install.run()
    (path,) = install.cached()
    for damage in (lambda code: b"", lambda code: code[: len(code) // 2], flip_a_bit):
        path.write_bytes(damage(path.read_bytes()))
        assert install.run() == "compiling\n20"
    assert install.run() == "20"


def test_a_cache_folder_that_vanishes_stops_nothing(install):
    block = "import os, pymoo_wsn.kernels.tiny; folder = 'pymoo_wsn/kernels/__pycache__'; "
    assert install.run(block + "os.rmdir(folder); open(folder, 'w').close()") == "compiling\n20"


def test_processes_that_compile_at_once_each_keep_their_signature(install):
    results = {1: "20", 0.5: "15.0", 1j: "(10+10j)"}
    started = [(install.start(argument=argument), argument) for argument in [*results, 1]]
    for process, argument in started:
        assert process.communicate()[0].split()[-1] == results[argument]
    assert len(install.cached()) == len(results)
    assert install.run(argument="1), tiny.scaled(0.5), tiny.scaled(1j") == "20 15.0 (10+10j)"


@pytest.mark.skipif(sys.platform != "linux", reason="sets the cache folder as Linux does")
def test_a_read_only_install_caches_elsewhere_or_not_at_all(install, tmp_path):
    blocked = install.folder / "__pycache__"
    blocked.touch()  # A file where the folder would go stops root too.
    home = {"XDG_CACHE_HOME": str(tmp_path / "cache")}
    assert install.run(**home) == "compiling\n20"
    assert install.run(**home) == "20"
    assert install.run(XDG_CACHE_HOME=str(blocked), HOME=str(blocked)) == "compiling\n20"


def test_a_numba_without_the_private_options_compiles_all_the_same(install):
    forget = "from numba.core.cpu import CPUTargetOptions as o; "
    forget += "o._nrt = o.no_cpython_wrapper = o.no_cfunc_wrapper = o.forceinline = None"
    assert install.run(forget) == "compiling\n20"


def test_a_numba_without_the_private_cache_still_caches_and_serves_no_old_code(install):
    assert install.run(RENAMED_CACHE) == "compiling\n20"
    assert {path.suffix for path in install.cached()} == {".nbi", ".nbc"}
    assert install.run(RENAMED_CACHE) == "20"
    install.edit("constants.py", "1", "2")
    assert install.run(RENAMED_CACHE) == "compiling\n30"


def test_cached_code_runs_without_loading_the_compiler_and_that_still_loads_later(install):
    array = "import numpy as np\n@kernel\ndef ones(n):\n    return np.ones(n)\n"
    install.edit("tiny.py", "@kernel", array + "@kernel")
    call = "import sys; from pymoo_wsn.kernels import tiny; "
    call += "print(tiny.ones(2), 'numba.np.linalg' in sys.modules)"
    assert install.run(call) == "[1. 1.] True\ncompiling\n20"
    assert install.run(call, argument=0.5) == "[1. 1.] False\ncompiling\n15.0"


def test_a_numba_without_the_private_loader_loads_in_the_public_way(install):
    install.run()
    hide = "import pymoo_wsn.kernels.cache as c; c.runtime = None"
    assert install.run(hide) == "20"
