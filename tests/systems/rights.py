"""Read-only files, also for tests that run as root, whom Linux lets write anywhere."""

import ctypes
import os
import stat
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

_CAPABILITIES_VERSION = 0x20080522
_OVERRIDE_PERMISSIONS = 1 << 1


def _give_up_root_rights():
    """For this thread alone, and those that it starts."""
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        libc, header = ctypes.CDLL(None, use_errno=True), (ctypes.c_uint32 * 2)(_CAPABILITIES_VERSION, 0)
        sets = (ctypes.c_uint32 * 6)()  # effective, permitted and inheritable, in two halves
        assert libc.capget(header, sets) == 0
        sets[0] &= ~_OVERRIDE_PERMISSIONS
        sets[1] &= ~_OVERRIDE_PERMISSIONS
        assert libc.capset(header, sets) == 0


@contextmanager
def read_only(folder, folders_too=True):
    """Yields `call(function, *arguments)`, which runs it as a user who may not write there.

    Windows marks only the files.
    """
    paths = [path for path in (folder, *folder.rglob("*")) if folders_too or path.is_file()]
    modes = {path: path.stat().st_mode for path in paths}
    for path, mode in modes.items():
        path.chmod(mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))
    try:
        with ThreadPoolExecutor(1, initializer=_give_up_root_rights) as user:

            def call(function, *arguments):
                return user.submit(function, *arguments).result()

            with pytest.raises(PermissionError):
                call(next(path for path in paths if path.is_file()).open, "ab")
            yield call
    finally:
        for path, mode in modes.items():
            path.chmod(mode)
