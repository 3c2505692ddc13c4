"""Reads two configurations as JSON, and times hier_config's remediation and rollback between them."""

import json
import sys
import time

from hier_config import Platform, WorkflowRemediation, get_hconfig_fast_load

pair = json.load(sys.stdin)
start = time.perf_counter()
running, wanted = (get_hconfig_fast_load(Platform.CISCO_IOS, pair[name]) for name in ("running", "wanted"))
workflow = WorkflowRemediation(running, wanted)
commands, _rollback = workflow.remediation_config.dump_simple(), workflow.rollback_config.dump_simple()
print(json.dumps({"milliseconds": (time.perf_counter() - start) * 1000, "commands": len(commands)}))
