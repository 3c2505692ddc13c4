"""Reads a JSON list of [configuration, commands], and prints what hier_config expects each to become."""

import json
import sys

from hier_config import Platform, get_hconfig, get_hconfig_driver
from hier_config.models import IdempotentCommandsRule, MatchRule, PerLineSubRule

# hier_config knows of few lines that replace their old value, and would leave the old line beside the new.
replacing = {
    None: [
        "hostname",
        "clock timezone",
        "snmp-server location",
        "spanning-tree mode",
        "spanning-tree vlan 10 priority",
        "logging trap",
    ],
    "interface": [
        "switchport access vlan",
        "switchport trunk native vlan",
        "speed",
        "duplex",
        "storm-control broadcast level",
        "spanning-tree bpduguard",
        "ip pim",
        "ip access-group",
    ],
    "ip dhcp pool": ["network", "default-router", "dns-server", "lease"],
    "router ospf": ["router-id"],
    "line vty": ["transport input", "exec-timeout"],
}

driver = get_hconfig_driver(Platform.CISCO_IOS)
for parent, starts in replacing.items():
    for start in starts:
        lineage = tuple(MatchRule(startswith=f"{words} ") for words in (parent, start) if words)
        driver.rules.idempotent_commands.append(IdempotentCommandsRule(match_rules=lineage))

# It would number every ACL's entries, and then not find one that is removed by its text. So it sees no numbers.
driver.rules.post_load_callbacks.clear()
driver.rules.per_line_sub.append(PerLineSubRule(search=r"^ \d+ (?=permit|deny)", replace=" "))


def batches(commands):
    """hier_config takes a batch all at once, so a new one begins wherever a stanza is visited again."""
    batch, seen = [], set()
    for line in commands.splitlines():
        if not line.startswith(" "):
            if line.removeprefix("no ") in seen:
                yield batch
                batch, seen = [], set()
            seen.add(line.removeprefix("no "))
        batch.append(line)
    yield batch


def future(running, commands):
    config = get_hconfig(driver, running)
    for batch in batches(commands):
        config = config.future(get_hconfig(driver, "\n".join(batch)))
    return "\n".join(line.cisco_style_text() for line in config.all_children())


print(json.dumps([future(*case) for case in json.load(sys.stdin)]))
