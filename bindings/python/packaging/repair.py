"""`auditwheel repair`, with the same arguments, for systems that have no desktop.

manylinux counts on X11, GLib and expat, which cairo and Pango need and slim images lack.
auditwheel has no option to bundle them, so this gives it a policy without them.
"""

import json
import re
import sys
import tempfile
from pathlib import Path

from auditwheel import policy
from auditwheel.libc import Libc
from auditwheel.main import main

DESKTOP = re.compile(r"lib(X|ICE|SM|GL|glib|gobject|gthread|expat)")

if __name__ == "__main__":
    policies = json.loads(policy._POLICY_JSON_MAP[Libc.GLIBC].read_text())
    for each in policies:
        each["lib_whitelist"] = [name for name in each["lib_whitelist"] if not DESKTOP.match(name)]
    with tempfile.TemporaryDirectory() as folder:
        narrowed = policy._POLICY_JSON_MAP[Libc.GLIBC] = Path(folder, "policy.json")
        narrowed.write_text(json.dumps(policies))
        sys.argv.insert(1, "repair")
        sys.exit(main())
