import subprocess
import sys
import threading
import time
from pathlib import Path

from helpers import started

from darisa.support import locks

PATH = Path("work")


def test_holders_exclude_each_other_and_a_wait_prints_one_line(monkeypatch):
    monkeypatch.setattr(locks, "PATIENCE", 0.01)
    inside, told = [], []

    def work():
        with locks.locked(PATH, "writing", tell=told.append):
            inside.append("in")
            while not told:
                time.sleep(0.01)
            inside.append("out")

    threads = [threading.Thread(target=work) for _ in range(2)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert inside == ["in", "out"] * 2 and told == ["waiting for another process, which is writing"]


def test_the_lock_of_a_killed_process_is_free_at_once():
    script = "import time; from darisa.support.locks import locked\n"
    script += "with locked('work', 'writing'): print(flush=True); time.sleep(100)"
    with started([sys.executable, "-c", script], stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
    told = []
    with locks.locked(PATH, "writing", tell=told.append):
        assert not told
