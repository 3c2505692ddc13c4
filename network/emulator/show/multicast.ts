import type { Interface } from "../config/interfaces.ts";
import type { Router } from "../multicast/router.ts";
import { age, cannedOutput, expiry, row } from "./layout.ts";

const modeLetters = { "dense-mode": "D", "sparse-mode": "S", "sparse-dense-mode": "SD", passive: "P" } as const;

export function showPimInterfaces(router: Router, only?: string): string {
  const widths = [17, 25, 7, 7, 7, 11];
  const rows = router.interfaces.flatMap(({ name, pim, vrf, up, addresses }) => {
    if (!pim || vrf || (only && name !== only)) return [];
    const address = addresses[0]?.address ?? "0.0.0.0";
    return row(widths, address, name, `v2/${modeLetters[pim]}`, 0, 30, 1, up ? address : "0.0.0.0");
  });
  const heading = row(widths, "Address", "Interface", "Ver/", "Nbr", "Query", "DR", "DR");
  return ["", heading, row(widths, "", "", "Mode", "Count", "Intvl", "Prior"), ...rows].join("\n");
}

export function showRpMapping(router: Router): string {
  const mappings = router.rendezvousPoints.flatMap(({ address, list, override }) => [
    `${list ? `Acl: ${list}` : "Group(s): 224.0.0.0/4"}, Static${override ? "-Override" : ""}`,
    `    RP: ${address} (?)`,
  ]);
  return ["PIM Group-to-RP Mappings", "", ...mappings].join("\n");
}

/** `filter` is a group or an interface. */
export function showIgmpGroups(router: Router, filter?: string): string {
  const widths = [17, 25, 10, 10, 16];
  const rows = [...new Set(router.memberships.map(({ group }) => group))]
    .flatMap((group) => router.receivers(group))
    .filter((member) => !filter || filter === member.group || filter === member.interface)
    .map(({ group, via, since, kind, address }) =>
      row(widths, group, via.name, age(since), kind === "static" ? "stopped" : expiry(since), address),
    );
  const heading = row(widths, "Group Address", "Interface", "Uptime", "Expires", "Last Reporter", "Group Accounted");
  return ["IGMP Connected Group Membership", heading, ...rows].join("\n");
}

export function lineStatus({ shutdown, up }: Interface): [status: string, protocol: string] {
  if (shutdown) return ["administratively down", "down"];
  return up ? ["up", "up"] : ["down", "down"];
}

export function showIgmpInterfaces(router: Router, only?: string): string {
  const shown = router.interfaces.filter(({ name, pim, vrf }) => (only ? name === only : pim && !vrf));
  const blocks = shown.map((via) => {
    const [status, protocol] = lineStatus(via);
    const members = router.memberships.filter((member) => member.via === via);
    const local = members.filter(({ kind }) => kind === "local").map(({ group }) => `${group}(1)`);
    const [primary] = via.addresses;
    return cannedOutput("igmp-interface.txt", {
      name: via.name,
      status,
      protocol,
      address: primary?.address,
      prefix: primary?.subnet.bitmask,
      pim: via.pim,
      version: via.stanza.value("ip igmp version") ?? 2,
      filter: via.stanza.value("ip igmp access-group") ?? "not set",
      joins: members.length,
      routing: router.enabled ? "enabled" : "disabled",
      local: local.join("  "),
    });
  });
  return blocks.join("\n");
}

export function showRpf(router: Router, address: string): string {
  const path = router.reversePath(address);
  if (!path || !router.active.some(({ name }) => name === path.interface)) {
    return `RPF information for ? (${address}) failed, no route exists`;
  }
  const neighbor = path.type === "connected" ? `? (${address}) - directly connected` : `? (${path.neighbor})`;
  return cannedOutput("rpf.txt", { ...path, address, neighbor, route: `${path.route}` });
}
