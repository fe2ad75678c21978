import subprocess
from pathlib import Path


def test_the_pages_state_passes_its_own_tests_without_a_browser(node):
    files = sorted(Path(__file__).with_name("state").glob("*.test.js"))
    done = subprocess.run([node, "--test", "--test-reporter=tap", *files], capture_output=True, text=True)
    assert files and done.returncode == 0, done.stdout + done.stderr
