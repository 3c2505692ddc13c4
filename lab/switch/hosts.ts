import { createHash } from "node:crypto";
import { resolve } from "node:path";

export const ssdpGroup = "239.255.255.250";

export const username = "admin";

/** One host behind each routed interface of the emulator's default configuration. `link` names its devices. */
export const hosts = [
  { interface: "Port-channel1", link: "po1", address: "192.168.1.3", gateway: "192.168.1.1", role: "server" },
  { interface: "Vlan2", link: "vl2", address: "192.168.2.113", gateway: "192.168.2.1", role: "player" },
  { interface: "Vlan6", link: "vl6", address: "192.168.6.20", gateway: "192.168.6.1", role: "player" },
] as const;

export type Host = (typeof hosts)[number];

export const [mediaServer] = hosts;

/** The network namespace of a host, or of the switch itself. Each lab directory has its own. */
export function hostNamespace(directory: string, host?: Host): string {
  const lab = createHash("sha256").update(resolve(directory)).digest("hex").slice(0, 8);
  return `croft-${lab}-${host?.link ?? "switch"}`;
}

/** What goes before a command to run it in a namespace. */
export const within = (namespace: string): string[] => ["nsenter", `--net=/run/netns/${namespace}`];
