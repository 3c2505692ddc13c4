// The line that would let some traffic through an ACL, and where it has to go.
import type { Config } from "../ios/config.ts";
import { isIsolationAcl } from "../isolation/isolation.ts";
import { wildcardForm } from "../isolation/subnets.ts";
import { accessList, type Entry } from "./acl/entries.ts";
import { type Filter, passThrough } from "./filters.ts";
import { packetKinds, type Traffic } from "./traffic.ts";

/** Undefined if the filter already lets all of the traffic through, or is not one that an entry can mend. */
export function mending(config: Config, filter: Filter, traffic: Traffic): string | undefined {
  const culprits = passThrough(config, [filter], packetKinds(traffic).flat()).filter(
    ({ ruling }) => ruling !== "permit",
  );
  if (culprits.length === 0 || filter.kind === "unread") return undefined;
  if (isIsolationAcl(filter.name)) return `Run "croft apply", which writes ACL ${filter.name} from the intent.`;
  const { standard, entries } = accessList(config, filter.name);
  const line = standard ? `permit ${wildcardForm(traffic.source.party.scope)}` : permitting(traffic);
  const atFault = new Set(culprits.map(({ entry }) => entry));
  const at = entries.findIndex((entry) => atFault.has(entry));
  const first = entries[at];
  if (first === undefined) return `Add "${line}" at the end of ACL ${filter.name}.`;
  const free = sequence(first) - 1 > sequence(entries[at - 1]) ? `${sequence(first) - 1} ` : "";
  return `Add "${free}${line}" to ACL ${filter.name}, above "${first.text}".`;
}

/** Zero where the configuration shows no numbers. */
const sequence = (entry: Entry | undefined): number => Number(/^\d+/.exec(entry?.text ?? "")?.[0] ?? 0);

function permitting({ protocol, source, destination, answers }: Traffic): string {
  const from = typeof source.ports === "number" ? ` eq ${source.ports}` : "";
  const to = typeof destination.ports === "number" ? ` eq ${destination.ports}` : destination.ports ? " gt 1023" : "";
  const ends = `${wildcardForm(source.party.scope)}${from} ${wildcardForm(destination.party.scope)}${to}`;
  return `permit ${protocol} ${ends}${answers ? " established" : ""}`;
}
