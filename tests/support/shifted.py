"""The `birzha` command under a clock that is SHIFT_SECONDS off, so that a session is open at any real
hour.
"""

import os
import sys
from datetime import UTC, datetime, timedelta

from app.cli import main
from core.base.clock import SystemClock

if __name__ == "__main__":
    shift = timedelta(seconds=float(os.environ["SHIFT_SECONDS"]))
    SystemClock.now = lambda _self: datetime.now(UTC) + shift
    sys.exit(main())
