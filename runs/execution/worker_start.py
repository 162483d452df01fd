"""The first thing that a local worker runs. It imports nothing slow, so it is in force at once."""

import os
import signal
import threading
import time
from typing import Any

import psutil

from ..console import respell_output
from .progress import ProgressSender


def follow(parent: int, progress: Any) -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it was killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    respell_output()  # a rule of the user's may print
    ProgressSender.pipe = progress
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    try:
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    except psutil.NoSuchProcess:
        pass
    os._exit(1)
