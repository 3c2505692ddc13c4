import { ip2long, Netmask } from "netmask";
import { connectedSubnet } from "../config/interfaces.ts";
import { type Commands, InvalidInput, targetStanzas } from "./context.ts";
import { settings } from "./settings.ts";

const upToEightAddresses = `A.B.C.D${" [A.B.C.D".repeat(7)}${"]".repeat(7)}`;

export const exclusionCommands: Commands = {
  "[no] ip dhcp excluded-address [vrf WORD] A.B.C.D [A.B.C.D]": ({ device: { root } }, { words, values, negated }) => {
    const [low = "", high = low] = values.slice(words[3] === "vrf" ? 1 : 0);
    if (ip2long(high) < ip2long(low)) return `% [${low}, ${high}] is an illegal address range.`;
    const line = words.join(" ").replace(`${low} ${low}`, (pair) => (high === low ? low : pair));
    if (!negated) return void root.set(line);
    if (!root.exactly(line)) return `% Range [${low}, ${high}] is not in the database.`;
    root.exactly(line)?.discard();
  },
};

export const poolCommands: Commands = {
  ...settings({
    lines: [
      `(default-router|dns-server|netbios-name-server|next-server): ${upToEightAddresses}`,
      "(domain-name|bootfile|client-name|netbios-node-type|vrf): WORD",
      "(host|client-identifier|hardware-address): LINE",
      "lease: (infinite|<0-365> [<0-23> [<0-59>]])",
      "option <0-254>: LINE",
    ],
    hidden: ["lease 1"],
    spellings: [[/^(lease \d+(?: [1-9]\d*)??)(?: 0)+$/, "$1"]],
    others: "import update utilization remember",
  }),
  "network A.B.C.D WORD": (context, { values: [address = "", mask = ""] }) => {
    const [pool] = targetStanzas(context);
    const bits = /^\/([12]?\d|3[01])$/.exec(mask)?.[1];
    const subnet = bits ? new Netmask(`${address}/${bits}`) : connectedSubnet(address, mask);
    if (!subnet) throw new InvalidInput();
    const line = `network ${subnet.base} ${subnet.mask}`;
    const rival = context.device.root
      .all("ip dhcp pool")
      .find((other) => other !== pool && other.exactly(line) && other.value("vrf") === pool?.value("vrf"));
    if (rival) return `% A pool already exists for network ${subnet.base} / ${subnet.mask}.`;
    pool?.set(line, "network");
  },
  "no network [LINE]": (context) => targetStanzas(context)[0]?.remove("network"),
};
