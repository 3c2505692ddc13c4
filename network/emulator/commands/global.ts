import { isGroup } from "../multicast/traffic.ts";
import { licences } from "../profiles.ts";
import { accessListCommands } from "./access-list.ts";
import { type Commands, type Context, enter, InvalidInput, type Output, targetStanzas } from "./context.ts";
import { interfaceSelection } from "./interface.ts";
import { stored } from "./stored.ts";
import { vlanSelection } from "./vlan.ts";

const maxBannerLines = 1000;

async function banner({ device, dialog }: Context, kind: string, typed: string): Promise<Output> {
  const delimiter = typed.startsWith("^C") ? "^C" : typed.charAt(0);
  const lines = [typed.slice(delimiter.length)];
  if (!lines[0]?.includes(delimiter)) dialog.print(`Enter TEXT message.  End with the character '${delimiter}'.\n`);
  while (!lines.at(-1)?.includes(delimiter)) {
    if (lines.push(await dialog.ask("")) > maxBannerLines) return `% Banner is over ${maxBannerLines} lines`;
  }
  const text = lines.join("\n").split(delimiter)[0]?.replaceAll("^C", "");
  device.root.set(`banner ${kind} ^C${text}^C`, `banner ${kind}`);
}

function requireMulticast({ device }: Context, fromEnd: number): void {
  if (licences[device.licence] === "none") throw new InvalidInput(fromEnd);
}

export const globalCommands: Commands = {
  ...interfaceSelection,
  ...vlanSelection,
  ...accessListCommands,
  ...stored(({ device }) => [device.root], {
    single: [
      "ip routing",
      "ip domain-name WORD",
      "ip domain name WORD",
      "ip default-gateway A.B.C.D",
      "ip ssh version <1-2>",
      "ip igmp snooping querier",
      "vtp mode (client|off|server|transparent)",
      "vtp domain WORD",
      "prompt WORD",
      "clock timezone LINE",
      "file prompt (alert|noisy|quiet)",
      "enable secret LINE",
      "enable password LINE",
      "logging buffered LINE",
      "snmp-server location LINE",
      "snmp-server contact LINE",
      "spanning-tree mode (mst|pvst|rapid-pvst)",
      "lldp run",
    ],
    repeated: [
      "ip route LINE",
      "ip name-server LINE",
      "ntp (server|peer|source) LINE",
      "logging (host|trap|source-interface) LINE",
      "snmp-server (community|host|enable) LINE",
      "spanning-tree (vlan|portfast) LINE",
      "service (compress-config|password-encryption)",
      "username WORD [LINE]",
      "alias LINE",
    ],
    defaults: [
      "ip pim dm-fallback",
      "ip domain-lookup",
      "ip domain lookup",
      "ip igmp snooping",
      "logging console",
      "cdp run",
    ],
  }),
  "hostname WORD": ({ device }, { values: [name = ""] }) => {
    if (name.length > 63 || !/^[a-z\d][\w.()-]*$/i.test(name))
      return "% Hostname contains one or more illegal characters.";
    device.root.set(`hostname ${name}`, "hostname");
    return;
  },
  "no hostname [WORD]": ({ device }) => void device.root.set("hostname Switch", "hostname"),
  "[no] ip multicast-routing [distributed]": (context, { words, negated }) => {
    const { root, profile } = context.device;
    const distributed = words.includes("distributed");
    requireMulticast(context, distributed ? 2 : 1);
    if (distributed && profile.xe) throw new InvalidInput();
    if (negated) return root.remove(/^ip multicast-routing( distributed)?$/);
    if (!distributed && !profile.xe) return "% Incomplete command.\n";
    root.set(profile.multicastRouting, /^ip multicast-routing( distributed)?$/);
  },
  "[no] ip pim rp-address A.B.C.D [WORD] [override]": (context, { words, values: [address = ""], negated }) => {
    requireMulticast(context, words.length - 1);
    const key = `ip pim rp-address ${address}`;
    if (negated) return context.device.root.remove(key);
    if (isGroup(address) || address === "0.0.0.0") return "% Invalid RP address";
    context.device.root.set(words.join(" "), key);
  },
  "banner (motd|login|exec) LINE": (context, { words: [, kind = "", text = ""] }) => banner(context, kind, text),
  "no banner (motd|login|exec)": ({ device }, { words }) => device.root.remove(words.join(" ")),
  "[no] archive": section("config-archive"),
  "[no] router (bgp|eigrp|ospf) <1-65535>": section("config-router"),
  "line (vty <0-97> [<0-97>]|console <0-0>)": section("config-line"),
};

function section(mode: "config-archive" | "config-router" | "config-line"): Commands[string] {
  return (context, { words, negated }) => {
    const line = words.join(" ").replace("line console", "line con");
    if (negated) return context.device.root.remove(line);
    context.device.root.set(line);
    enter(context, mode, line);
  };
}

export const archiveCommands = stored(targetStanzas, {
  single: ["path WORD", "maximum <1-14>", "write-memory", "time-period <1-525600>"],
});

export const lineCommands = stored(targetStanzas, {
  single: [
    "exec-timeout <0-35791> [<0-2147483>]",
    "login [local]",
    "password LINE",
    "privilege level <0-15>",
    "transport input LINE",
    "logging synchronous",
    "access-class WORD (in|out)",
    "length <0-512>",
  ],
});

export const routerCommands = stored(targetStanzas, {
  single: ["router-id A.B.C.D"],
  repeated: ["(network|neighbor|passive-interface|redistribute) LINE"],
});
