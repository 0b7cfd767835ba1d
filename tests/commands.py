"""Drive the real command."""

import subprocess
import sys

DUALSHOP = [sys.executable, "-m", "dualshop"]


def dualshop(*args, status=0, timeout=600, **options):
    """Run `dualshop`, and insist on the exit status and on no traceback."""
    done = subprocess.run(
        [*DUALSHOP, *map(str, args)], capture_output=True, text=True, timeout=timeout, **options
    )
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done
