import { readFileSync } from "node:fs";

export const fixture = (name) => `${import.meta.dirname}/fixtures/${name}`;
export const session = readFileSync(fixture("mroute.txt"), "utf8");
export const legend = session.slice(session.indexOf("IP Multicast"), session.indexOf("(*"));

/** One route as IOS prints it. An outgoing interface is a name, or `[name, state]`. */
export function routeText({
  source,
  group = "239.255.255.250",
  flags = "T",
  incoming = null,
  outgoing = [],
  rp = "0.0.0.0",
}: any) {
  const entries = outgoing
    .map((entry) => (typeof entry === "string" ? [entry, "Forward"] : entry))
    .map(([name, state]) => `\n    ${name}, ${state}/Sparse-Dense, 00:01:00/00:02:00`);
  return [
    `(${source}, ${group}), 00:01:00/00:02:00${source === "*" ? `, RP ${rp}` : ""}, flags: ${flags}`,
    `  Incoming interface: ${incoming ?? "Null"}, RPF nbr 0.0.0.0`,
    `  Outgoing interface list:${entries.join("") || " Null"}\n\n`,
  ].join("\n");
}

export const tableText = (routes) => legend + routes.map(routeText).join("");
