"""Waiting for something to happen. The limit only ends a test that hangs, so a busy machine never reaches it."""

import time

PATIENCE_SECONDS = 120


def wait_until(has_happened):
    end = time.monotonic() + PATIENCE_SECONDS
    while not has_happened():
        assert time.monotonic() < end, "It never happened."
        time.sleep(0.01)
