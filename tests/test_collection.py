"""Parallel workers collect the tests each for itself, and refuse to start if their lists differ."""

import os
import subprocess
import sys


def test_the_tests_have_the_same_names_and_order_at_another_time_and_with_another_hash_seed(request):
    command = [sys.executable, "-m", "pytest", "--collect-only", "-q", "-p", "no:cacheprovider"]
    environment = os.environ | {"PYTHONHASHSEED": "random", "PYTEST_ADDOPTS": "", "PYTHONUTF8": "1"}
    listing = subprocess.run(
        command, cwd=request.config.rootpath, env=environment, capture_output=True, encoding="utf-8"
    )
    assert listing.returncode == 0, listing.stdout + listing.stderr
    again = [line for line in listing.stdout.splitlines() if "::" in line]
    now = [item.nodeid for item in request.session.items]
    assert set(now) <= set(again)
    if len(now) == len(again) and not request.config.getoption("failedfirst", False):
        assert now == again
