import { isPort, shortenInterface } from "../config/interface-names.ts";
import { allowedVlans, type Interface } from "../config/interfaces.ts";
import { vlanRuns } from "../config/vlan-list.ts";
import type { Device } from "../device.ts";
import { cannedOutput, row } from "./layout.ts";
import { lineStatus } from "./multicast.ts";

const descriptionOf = ({ stanza }: Interface): string => stanza.value("description") ?? "";

export function showDescriptions(device: Device): string {
  const widths = [31, 15, 9];
  const rows = device.interfaces().map((port) => {
    const [status, protocol] = lineStatus(port);
    return row(
      widths,
      shortenInterface(port.name),
      port.shutdown ? "admin down" : status,
      protocol,
      descriptionOf(port),
    );
  });
  return [row(widths, "Interface", "Status", "Protocol", "Description"), ...rows].join("\n");
}

function vlanOf({ layer2, stanza }: Interface): string {
  if (!layer2) return "routed";
  return stanza.find("switchport mode trunk") ? "trunk" : (stanza.value("switchport access vlan") ?? "1");
}

/** There are no cables: each port that is not shut has a gigabit link. */
export function showPortStatus(device: Device): string {
  const widths = [10, 19, 13, 11];
  const rows = device
    .interfaces()
    .filter(({ name }) => isPort(name))
    .map((port) => {
      const [status, link] = port.shutdown ? ["disabled", "  auto   auto"] : ["connected", "a-full a-1000"];
      const type = port.name.startsWith("Port-channel") ? "" : "10/100/1000BaseTX";
      const name = descriptionOf(port).slice(0, 18);
      return row(widths, shortenInterface(port.name), name, status, vlanOf(port), `${link} ${type}`);
    });
  return ["", row(widths, "Port", "Name", "Status", "Vlan", "Duplex  Speed Type"), ...rows].join("\n");
}

function hardware(name: string): string {
  if (name.startsWith("Port-channel")) return "EtherChannel";
  if (name.startsWith("Vlan")) return "EtherSVI";
  return isPort(name) ? "Gigabit Ethernet" : name.replace(/\d.*/, "");
}

/** What the templates for one interface are filled with. */
function interfaceViews(device: Device, only: string | undefined): object[] {
  return device.interfaces().flatMap((port, index) => {
    const { name, stanza, addresses } = port;
    if (only && name !== only) return [];
    const [status, protocol] = lineStatus(port);
    const [address, ...secondaries] = addresses.map((each) => `${each.address}/${each.subnet.bitmask}`);
    const boundList = (direction: string): string =>
      stanza.find(new RegExp(`^ip access-group \\S+ ${direction}$`))?.text.split(" ")[2] ?? "not set";
    return {
      name,
      status,
      protocol,
      hardware: hardware(name),
      mac: `0200.0000.${(index + 1).toString(16).padStart(4, "0")}`,
      description: descriptionOf(port),
      address,
      secondaries,
      mtu: stanza.value("mtu") ?? 1500,
      outgoing: boundList("out"),
      inbound: boundList("in"),
    };
  });
}

export const showInterfaces = (device: Device, only?: string): string =>
  cannedOutput("interfaces.txt", { interfaces: interfaceViews(device, only) });

export const showIpInterfaces = (device: Device, only?: string): string =>
  cannedOutput("ip-interface.txt", { interfaces: interfaceViews(device, only) });

export function showTrunks(device: Device): string {
  const trunks = device
    .interfaces()
    .filter((port) => port.up && vlanOf(port) === "trunk" && !port.stanza.find("channel-group"));
  if (trunks.length === 0) return "";
  const widths = [12, 17, 15, 14];
  const table = (headings: string[], cells: (port: Interface) => (string | number)[]): string[] => [
    "",
    row(widths, "Port", ...headings),
    ...trunks.map((port) => row(widths, shortenInterface(port.name), ...cells(port))),
  ];
  const list = (ids: readonly number[]): string[] => [vlanRuns(ids).join(",") || "none"];
  const native = ({ stanza }: Interface): string => stanza.value("switchport trunk native vlan") ?? "1";
  return [
    ...table(["Mode", "Encapsulation", "Status", "Native vlan"], (port) => ["on", "802.1q", "trunking", native(port)]),
    ...table(["Vlans allowed on trunk"], ({ stanza }) => list(allowedVlans(stanza))),
    ...table(["Vlans allowed and active in management domain"], ({ stanza }) =>
      list(allowedVlans(stanza).filter((id) => device.vlans.has(id))),
    ),
  ].join("\n");
}
