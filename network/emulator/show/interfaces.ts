import { isPort, shortenInterface } from "../config/interface-names.ts";
import type { Interface } from "../config/interfaces.ts";
import type { Device } from "../device.ts";
import { row } from "./layout.ts";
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
