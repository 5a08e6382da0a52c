"""A process that cleans up after an embedded Ray, whose agents can outlive it by a minute.

Its arguments are Ray's private folder and process ids. It acts when its standard input closes. If nothing was written
there, the driver has been killed and can no longer remove the folder itself.
"""

import shutil
import sys
from contextlib import suppress

import psutil


def main(folder: str, *ids: str) -> None:
    processes = []
    for number in ids:
        with suppress(psutil.Error):
            processes.append(psutil.Process(int(number)))  # It refuses to signal a later process with the same id.
    driver_lives = sys.stdin.read()
    for process in processes:
        with suppress(psutil.Error):
            process.kill()
    if not driver_lives:
        shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
