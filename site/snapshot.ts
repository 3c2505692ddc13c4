import { existsSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { parseFile } from "../files/text.ts";
import type { SwitchState } from "../network/ios/state.ts";
import { parseSavedState } from "../network/ios/state.ts";
import { projectPath } from "../stacks/file/project.ts";

// A list of what to keep, since no list of where IOS puts passwords, keys and communities is ever complete.
const keptStanzas =
  /^(?:version |hostname |(?:no )?ip routing$|ip multicast-routing|ip pim (?:rp-address|ssm|autorp) |(?:no )?ip igmp snooping|ip cef$|vtp mode |spanning-tree mode |switch \d+ provision |license boot level |vlan [\d,-]+$|interface |access-list \d+ (?:permit|deny) |ip access-list |ip vrf \S+$|vrf definition \S+$|archive$)/;
const keptLines =
  /^(?:name |(?:no )?shutdown$|(?:no )?switchport(?:$| mode | access vlan | trunk | voice vlan )|channel-group |(?:no )?ip address(?:$| \d| dhcp$)|ip unnumbered |(?:ip )?vrf forwarding |ip pim |ip igmp |ip multicast |ip access-group |(?:\d+ )?(?:permit|deny) )/;

/** The part of a configuration that multicast depends on. It holds no secret, so it can go into a repository. */
export function secretFreeConfig({ running }: SwitchState): string {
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

/** The folder of each switch's NAME.cfg: the one that is named, or `switches` beside the intent. */
export function savedConfigFolder(named: string | undefined, intentFile: string | undefined): string {
  if (named === undefined)
    return intentFile === undefined ? projectPath("switches") : join(dirname(intentFile), "switches");
  if (existsSync(named)) return named;
  throw new Error(`There is no folder ${named}. Name the one that holds each switch's NAME.cfg.`);
}

export function readSavedConfig(folder: string, name: string): { path: string; state?: SwitchState } {
  const path = relative(".", join(folder, `${name}.cfg`));
  return { path, state: existsSync(path) ? parseFile(path, parseSavedState) : undefined };
}
