import { isIPv4 } from "node:net";
import { z } from "zod";
import { parseInterfaceName } from "../ios/interface-name.ts";
import { connectionKeys, connectionSchema } from "./connection.ts";
import { dhcp, dhcpContradictions } from "./dhcp.ts";
import { lineKeys } from "./lines.ts";
import { ports } from "./ports.ts";
import { connectedSubnet, fromCidr, holdsHost, isMulticast, isUnicast, overlap } from "./subnet.ts";

export const ssdpGroup = "239.255.255.250";

const nameForm = "name it as IOS does, such as Vlan2, Po1 or Gi1/0/1, or give a VLAN's number from 1 to 4094";

const interfaceName = z.union([z.string(), z.number()], { error: nameForm }).transform((typed, context) => {
  const name = parseInterfaceName(String(typed));
  if (name !== undefined) return name;
  context.addIssue({ code: "custom", message: `${JSON.stringify(typed)} is not an interface: ${nameForm}` });
  return z.NEVER;
});

const interfaceNames = z.array(interfaceName).max(4094);
const distinct = (names: string[]): string[] => [...new Set(names)];

const hostAddress = z.string().refine((text) => isIPv4(text) && isUnicast(text), {
  error: "give a host's IPv4 address, such as 192.168.1.3",
  abort: true,
});

function isInterfaceAddress(text: string): boolean {
  const [, address = ""] = /^([\d.]+)\/(?:[1-9]|[12]\d|3[01])$/.exec(text) ?? [];
  return isIPv4(address) && isUnicast(address) && holdsHost(connectedSubnet(fromCidr(text)), address);
}

const server = z.strictObject({
  interface: interfaceName.describe("The routed port or SVI that the server is behind"),
  address: hostAddress.optional().describe("The server's address. Without it, any sender on the interface counts"),
  ports: z
    .array(z.int().min(1).max(65535))
    .max(64)
    .optional()
    .describe("The TCP ports that it serves media on, such as 8200, for the `media` check"),
  routed: z
    .boolean()
    .optional()
    .describe("It is behind another PIM router, so its address lies outside the interface's subnet"),
});

const upnp = z.strictObject({
  servers: z.array(server).min(1, "name at least one server").max(1024).describe("The media servers"),
  clients: interfaceNames
    .min(1, "name at least one client VLAN")
    .transform(distinct)
    .describe("The VLANs, or routed ports, whose players must find the servers"),
  mode: z
    .enum(["sparse-dense", "dense", "sparse"])
    .default("sparse-dense")
    .describe("The PIM mode of the servers' interfaces. Clients are passive"),
  rp: hostAddress.optional().describe("The rendezvous point that sparse mode needs, such as the switch's own address"),
  boundary: z.boolean().default(false).describe("Let only SSDP cross these interfaces, in place of every group"),
  boundaryAcl: z.int().min(1).max(99).default(19).describe("The number of the standard ACL that the boundary uses"),
  isolate: z
    .boolean()
    .optional()
    .describe("Let the client VLANs reach these servers' UPnP, and nothing else on the servers' subnets"),
});

const vlan = z.strictObject({
  id: z
    .int()
    .min(1)
    .max(4094)
    .refine((id) => id < 1002 || id > 1005, "IOS reserves VLANs 1002 to 1005: choose another")
    .describe("The VLAN's number"),
  name: z
    .string()
    .regex(/^\w[\w.+:/&@()-]{0,31}$/, "use up to 32 letters, digits and _.+:/&@()- with no spaces")
    .optional()
    .describe("The VLAN's name"),
  address: z
    .string()
    .refine(isInterfaceAddress, {
      error: "give the switch's own address in the VLAN with its prefix length, such as 192.168.2.1/24",
      abort: true,
    })
    .optional()
    .describe("The address of the VLAN's SVI, such as 192.168.2.1/24"),
  dhcp: dhcp.optional().describe("Lease addresses in the VLAN's subnet, with the SVI as the default router"),
});

const expectation = z.strictObject({
  source: z
    .union([z.literal("*"), hostAddress], { error: 'give a host\'s IPv4 address, or "*"' })
    .default("*")
    .describe("The sender, or * for the group's shared entry"),
  group: z
    .string()
    .refine((text) => isIPv4(text) && isMulticast(text), "give a multicast group, such as 239.255.255.250")
    .describe("The multicast group"),
  incoming: interfaceName.optional().describe("The interface that it must arrive on"),
  outgoing: interfaceNames.default([]).describe("The interfaces that it must be forwarded to"),
});

const keys = z.strictObject({
  ...connectionKeys,
  upnp: upnp.optional().describe("Route UPnP discovery between media servers and client VLANs"),
  vlans: z.array(vlan).max(4094).default([]).describe("VLANs, and their SVIs, to create"),
  ports: ports.optional().describe("Ports, each by its name or as a range such as Gi1/0/1-8"),
  ...lineKeys,
  expect: z.array(expectation).max(10_000).default([]).describe("Multicast routes that `croft verify` must find"),
  revertMinutes: z.int().min(1).max(120).default(5).describe("How long the switch waits for croft to confirm a change"),
  save: z
    .enum(["auto", "always", "never"])
    .default("auto")
    .describe("When to `write memory`. With auto, not if that would also save someone else's unsaved changes"),
});

export type SwitchIntent = z.output<typeof keys> & {
  /** What `configFile` holds, where it has been read already. */
  configFileText?: string;
};
export type SwitchInput = z.input<typeof keys>;
export type Upnp = z.output<typeof upnp>;
export type Expectation = z.output<typeof expectation>;

/** The same switch, with nothing asked of its configuration. */
export function withoutSettings(intent: SwitchIntent): SwitchIntent {
  const { revertMinutes, save } = intent;
  return { ...connectionSchema.parse(intent), vlans: [], expect: [], revertMinutes, save };
}

/** Keys that are each valid, and cannot all be true. */
function* contradictions({ upnp, vlans }: SwitchIntent): Generator<[(string | number)[], string]> {
  if (upnp?.mode === "sparse" && upnp.rp === undefined) {
    yield [["upnp", "mode"], 'sparse mode needs a rendezvous point: set "upnp.rp" to one of the switch\'s addresses'];
  }
  if (upnp?.mode === "dense" && upnp.rp !== undefined) {
    yield [["upnp", "rp"], "dense mode uses no rendezvous point: remove it, or choose sparse mode"];
  }
  const subnets = vlans.map(({ address }) => (address === undefined ? undefined : connectedSubnet(fromCidr(address))));
  for (const [at, { id, name, dhcp }] of vlans.entries()) {
    const subnet = subnets[at];
    if (vlans.findIndex((other) => other.id === id) < at) yield [["vlans", at, "id"], `VLAN ${id} is listed twice`];
    if (id === 1 && name !== undefined) yield [["vlans", at, "name"], "IOS does not let VLAN 1 be renamed"];
    for (const message of dhcpContradictions(dhcp, subnet)) yield [["vlans", at, "dhcp"], message];
    if (subnet === undefined) continue;
    const clash = subnets.findIndex((other) => other !== undefined && overlap(subnet, other));
    if (clash < at) {
      const other = `${subnets[clash]} of VLAN ${vlans[clash]?.id}`;
      yield [["vlans", at, "address"], `${subnet} overlaps ${other}: give each VLAN a subnet of its own`];
    }
    for (const [index, { interface: where, address, routed }] of (upnp?.servers ?? []).entries()) {
      if (routed || where !== `Vlan${id}` || address === undefined || holdsHost(subnet, address)) continue;
      const message = `${address} is not a host in ${where}'s subnet ${subnet}: correct the address or the interface`;
      yield [["upnp", "servers", index, "address"], message];
    }
  }
}

export const switchSchema = keys.superRefine((intent, context) => {
  for (const [path, message] of contradictions(intent)) context.addIssue({ code: "custom", path, message });
});

export const switchesSchema = z
  .record(z.string().regex(/^\w[\w.-]{0,62}$/), switchSchema, {
    error: ({ code }) => (code === "invalid_key" ? "name a switch with up to 63 letters, digits and _.-" : undefined),
  })
  .describe("The switches, by name");
