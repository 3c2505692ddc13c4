import { isGroup } from "../multicast/traffic.ts";
import { licences } from "../profiles.ts";
import { accessListCommands } from "./access-list.ts";
import { type Action, type Commands, type Context, InvalidInput } from "./context.ts";
import { credentialCommands } from "./credentials.ts";
import { exclusionCommands } from "./dhcp.ts";
import { globalSettings } from "./global-settings.ts";
import { incomplete } from "./grammar.ts";
import { interfaceSelection } from "./interface.ts";
import { lineSelection } from "./line.ts";
import { headingCommands } from "./sections.ts";
import { settings } from "./settings.ts";
import { spanningTreeCommands } from "./spanning-tree.ts";
import { textCommands } from "./text-blocks.ts";
import { vlanSelection } from "./vlan.ts";

function requireMulticast({ device }: Context, fromEnd: number): void {
  if (licences[device.licence] === "none") throw new InvalidInput(fromEnd);
}

/** IOS XE prints all the name servers on one line, and older releases a line for each. */
const setNameServers: Action = ({ device: { root, profile } }, { values: [typed = ""], negated }) => {
  const [, vrf = "", list = ""] = /^(vrf \S+ )?(.*)/.exec(typed) ?? [];
  const start = `ip name-server ${vrf}`;
  const lines = root
    .all("ip name-server")
    .filter(({ text }) => /^ip name-server (?:vrf \S+ )?/.exec(text)?.[0] === start);
  const old = lines.flatMap(({ text }) => text.slice(start.length).split(/ +/));
  const given = list.split(/ +/).filter(Boolean);
  const kept = given.length > 0 ? old.filter((server) => !given.includes(server)) : [];
  const servers = negated ? kept : [...new Set([...old, ...given])];
  const texts = (profile.xe && servers.length > 0 ? [servers.join(" ")] : servers).map((each) => start + each);
  root.setAll(vrf ? start.trim() : /^ip name-server (?!vrf )/, texts);
};

export const globalCommands: Commands = {
  ...settings(globalSettings),
  ...headingCommands("config"),
  ...interfaceSelection,
  ...vlanSelection,
  ...lineSelection,
  ...accessListCommands,
  ...credentialCommands,
  ...exclusionCommands,
  ...spanningTreeCommands,
  ...textCommands,
  "hostname WORD": ({ device }, { values: [name = ""] }) => {
    if (name.length > 63 || !/^[a-z\d][\w.()-]*$/i.test(name))
      return "% Hostname contains one or more illegal characters.";
    device.root.set(`hostname ${name}`, "hostname");
    return;
  },
  "no hostname [WORD]": ({ device }) => void device.root.set("hostname Switch", "hostname"),
  "(ip name-server LINE|no ip name-server [LINE])": setNameServers,
  "snmp-server community WORD": ({ device }, { words }) =>
    void device.root.set(`${words.join(" ")} RO`, words.join(" ")),
  "[no] ip routing": ({ device: { root, model } }, { negated }) => {
    const line = model.routesByDefault ? "no ip routing" : "ip routing";
    root.remove(/^(no )?ip routing$/);
    if (negated === model.routesByDefault) root.set(line);
  },
  "[no] ip multicast-routing [distributed]": (context, { words, negated }) => {
    const { root, model } = context.device;
    const distributed = words.includes("distributed");
    requireMulticast(context, distributed ? 2 : 1);
    const needsDistributed = model.multicastRouting.endsWith("distributed");
    if (distributed && !needsDistributed) throw new InvalidInput();
    if (negated) return root.remove(/^ip multicast-routing( distributed)?$/);
    if (!distributed && needsDistributed) return incomplete;
    root.set(model.multicastRouting, /^ip multicast-routing( distributed)?$/);
  },
  "[no] ip pim rp-address A.B.C.D [WORD] [override]": (context, { words, values: [address = ""], negated }) => {
    requireMulticast(context, words.length - 1);
    const key = `ip pim rp-address ${address}`;
    if (negated) return context.device.root.remove(key);
    if (isGroup(address) || address === "0.0.0.0") return "% Invalid RP address";
    context.device.root.set(words.join(" "), key);
  },
};
