import os
import subprocess
import sys

import pytest

from swarmkit.kernels import cache, jit
from tests.support import write

CALLER = "from swarmkit.kernels.jit import kernel\nfrom callee import value\n@kernel\ndef call():\n    return value()\n"
CALLEE = "from swarmkit.kernels.jit import helper\n@helper\ndef value():\n    return {}\n"


def _call(**environment):
    script = "import caller; print(caller.call(), sum(caller.call.stats.cache_hits.values()))"
    return subprocess.check_output(
        [sys.executable, "-B", "-c", script], text=True, env=os.environ | environment
    ).split()


def test_an_edited_helper_is_never_served_stale(tmp_path):
    write("caller.py", CALLER), write("callee.py", CALLEE.format(1))
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert [_call(**cache), _call(**cache)] == [["1", "0"], ["1", "1"]]
    write("callee.py", CALLEE.format(2))
    assert _call(**cache) == ["2", "0"]


def test_an_unwritable_cache_folder_falls_back(tmp_path):
    write("caller.py", CALLER), write("callee.py", CALLEE.format(1)), (tmp_path / "spare").mkdir()
    assert _call(NUMBA_CACHE_DIR=str(write("a-file", "").resolve()), TMPDIR=str(tmp_path / "spare")) == ["1", "0"]
    assert list((tmp_path / "spare").rglob("*.nbc")) and not (tmp_path / "__pycache__").exists()


@pytest.mark.parametrize("harm", ["emptied", "flipped", "swapped", "index"])
def test_a_damaged_or_foreign_cache_is_rebuilt(harm, tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "_cache_folder", lambda package: str(tmp_path))

    def twice(value):
        return 2 * value

    def call():
        compiled = jit.kernel(twice)
        return compiled(3), compiled(0.25), sum(compiled.stats.cache_hits.values())

    assert [call(), call()] == [(6, 0.5, 0), (6, 0.5, 2)]
    files = sorted(tmp_path.rglob("*.nbi" if harm == "index" else "*.nbc"))
    contents = [bytearray(file.read_bytes()) for file in files]
    for file, content in zip(files, contents[::-1] if harm == "swapped" else contents, strict=True):
        content[len(content) // 8] ^= 0xFF * (harm == "flipped")
        file.write_bytes({"emptied": b"", "index": content[:20]}.get(harm, content))
    assert [call(), call()] == [(6, 0.5, 0), (6, 0.5, 2)]


@pytest.mark.parametrize("change", ["a class is gone", "a method is gone", "a constructor differs"])
def test_kernels_are_still_cached_when_numba_changes_its_private_parts(change, tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "_cache_folder", lambda package: str(tmp_path))
    if change == "a class is gone":
        monkeypatch.setitem(sys.modules, cache.__name__, None)
    elif change == "a method is gone":
        monkeypatch.setattr(cache, "_PRIVATE_METHODS", {cache.FunctionCache: ("_renamed",)})
    else:
        monkeypatch.setattr(cache, "_CheckedFiles", lambda one_argument: None)

    def twice(value):
        return 2 * value

    first, second = jit.kernel(twice), jit.kernel(twice)
    assert (first(3), second(4), sum(second.stats.cache_hits.values())) == (6, 8, 1)
    assert list(tmp_path.rglob("*.nbc")) and not isinstance(second._cache, cache.KernelCache)  # noqa: SLF001


def test_with_the_jit_disabled_kernels_compile_and_the_user_s_functions_do_not(tmp_path):
    script = """
import numba, numpy as np
from swarmkit.components.fitness import sde
S = np.random.default_rng(0).random((9, 3))
assert np.allclose(sde.ShiftedDistance().score(S, None), sde.plain(S))
assert numba.njit(sde.plain) is sde.plain
"""
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", script], check=True, env=environment)
