import subprocess
import sys

SCRIPT = """
import sys, tierflow
for example in "automotive", "limited-series":
    tierflow.Model(example, replications=1).step()
slow = "scipy.stats scipy.optimize scipy.signal highspy python_calamine xlrd xlsxwriter"
print(*(name for name in slow.split() if name in sys.modules))
"""


def test_sizing_and_detection_load_no_slow_module():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert (done.returncode, done.stdout.strip()) == (0, ""), done.stderr
