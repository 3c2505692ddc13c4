import { vlanList, vlanRuns } from "../config/vlan-list.ts";
import type { Commands } from "./context.ts";
import { badVlanList } from "./vlan.ts";

const defaults: Readonly<Record<string, string>> = {
  priority: "32768",
  "hello-time": "2",
  "forward-time": "15",
  "max-age": "20",
};
const timers = "hello-time|forward-time|max-age";

/** Each VLAN has one value of each setting, and IOS prints one line for all the VLANs that share a value. */
export const spanningTreeCommands: Commands = {
  [`(spanning-tree vlan WORD ((priority|${timers}) <0-61440>|root (primary|secondary))
    |no spanning-tree vlan WORD (priority|root|${timers}) [LINE])`]: ({ device: { root } }, { words, negated }) => {
    const [, , list = "", typed = "", given = ""] = words;
    const ids = vlanList(list);
    const [setting, value] = typed === "root" ? ["priority", given === "primary" ? "24576" : "28672"] : [typed, given];
    if (!ids) return badVlanList;
    if (!negated && setting === "priority" && Number(value) % 4096 !== 0) {
      return "% Bridge Priority must be in increments of 4096.";
    }
    const key = new RegExp(`^spanning-tree vlan (\\S+) ${setting} (\\d+)$`);
    const values = new Map<number, string>();
    for (const { text } of root.all(key)) {
      const [, listed = "", old = ""] = key.exec(text) ?? [];
      for (const id of vlanList(listed) ?? []) values.set(id, old);
    }
    for (const id of ids) negated || value === defaults[setting] ? values.delete(id) : values.set(id, value);
    const sorted = [...values.keys()].sort((one, other) => one - other);
    const lines = [...Map.groupBy(sorted, (id) => values.get(id))].map(
      ([shared, vlans]) => `spanning-tree vlan ${vlanRuns(vlans)} ${setting} ${shared}`,
    );
    root.setAll(key, lines);
  },
};
