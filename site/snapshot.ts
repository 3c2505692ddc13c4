import type { SwitchState } from "../network/ios/state.ts";

// A list of what to keep, since no list of where IOS puts passwords, keys and communities is ever complete.
const keptStanzas =
  /^(?:version |hostname |(?:no )?ip routing$|ip multicast-routing|ip pim (?:rp-address|ssm|autorp) |(?:no )?ip igmp snooping|ip cef$|vtp mode |spanning-tree mode |switch \d+ provision |license boot level |vlan [\d,-]+$|interface |access-list \d+ (?:permit|deny) |ip access-list |ip vrf \S+$|vrf definition \S+$|archive$)/;
const keptLines =
  /^(?:name |(?:no )?shutdown$|(?:no )?switchport(?:$| mode | access vlan | trunk | voice vlan )|channel-group |(?:no )?ip address(?:$| \d| dhcp$)|ip unnumbered |(?:ip )?vrf forwarding |ip pim |ip igmp |ip multicast |ip access-group |(?:\d+ )?(?:permit|deny) )/;

/** The part of a configuration that multicast depends on. It holds no secret, so it can go into a repository. */
export function snapshotOf({ running }: SwitchState): string {
  const kept = [...running.stanzas]
    .filter(([head]) => keptStanzas.test(head))
    .flatMap(([head, lines]) => {
      // An archive's URL may hold a login, and only the fact that there is one matters.
      const below =
        head === "archive"
          ? lines.filter((line) => line.startsWith("path ")).map(() => "path flash:archive")
          : lines.filter((line) => keptLines.test(line));
      return [head, ...below.map((line) => ` ${line}`), ...(lines.length > 0 ? ["!"] : [])];
    });
  return `${[...kept, "end"].join("\n")}\n`;
}
