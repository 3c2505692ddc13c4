import type { Device } from "../device.ts";
import type { Membership, Router } from "../multicast/router.ts";
import { type Flow, routeLifetimeMs } from "../multicast/traffic.ts";
import { age, cannedOutput, duration, expiry } from "./layout.ts";

interface Group {
  readonly group: string;
  readonly flows: readonly Flow[];
}

const notEnabled = "IP Multicast Forwarding is not enabled.";

// A passive interface cannot be told from a sparse-dense one here.
const modeNames = {
  "dense-mode": "Dense",
  "sparse-mode": "Sparse",
  "sparse-dense-mode": "Sparse-Dense",
  passive: "Sparse-Dense",
} as const;

/** Each of `addresses` narrows the table to one group or one source. */
function selectGroups(device: Device, addresses: readonly string[]): Group[] {
  device.countPackets();
  const { router } = device;
  if (!router.enabled) return [];
  const flows = router.flows();
  const wanted = (...own: string[]): boolean => addresses.every((address) => own.includes(address));
  return [...new Set([...flows, ...router.memberships].map(({ group }) => group))]
    .sort((one, other) => other.localeCompare(one, "en", { numeric: true }))
    .map((group) => ({ group, flows: flows.filter((flow) => flow.group === group && wanted(group, flow.source)) }))
    .filter(({ group, flows }) => flows.length > 0 || wanted(group));
}

function outgoingList(members: readonly Membership[], xe: boolean): string[] {
  if (members.length === 0) return ["  Outgoing interface list: Null"];
  const entries = members.map(({ via, since, kind }) => {
    const timers = `${age(since)}/${kind === "host" ? expiry(since) : "stopped"}`;
    return `    ${via.name}, Forward/${modeNames[via.pim ?? "passive"]}, ${timers}${xe ? ", flags: " : ""}`;
  });
  return ["  Outgoing interface list:", ...entries];
}

function sharedEntry(router: Router, { group, flows }: Group, xe: boolean): string[] {
  const members = router.memberships.filter((member) => member.group === group);
  const rp = router.rendezvousPoint(group);
  const isLocal = router.interfaces.some(({ addresses }) => addresses.some(({ address }) => address === rp));
  const path = rp && !isLocal ? router.reversePath(rp) : undefined;
  const receivers = router.receivers(group).filter((member) => member.interface !== path?.interface);
  const sparse = rp !== undefined || !router.active.some((via) => router.floods(via));
  const flags = [
    sparse ? "S" : "D",
    sparse && members.length > 0 ? "J" : "",
    sparse && receivers.length === 0 ? "P" : "",
    members.length > 0 ? "C" : "",
    members.some(({ kind }) => kind === "local") ? "L" : "",
  ];
  const since = Math.min(...[...members, ...flows].map((host) => host.since));
  const neighbor = path?.type === "connected" ? rp : path?.neighbor;
  return [
    `(*, ${group}), ${age(since)}/${flows.length > 0 ? "stopped" : expiry(since)}, RP ${rp ?? "0.0.0.0"}, flags: ${flags.join("")}`,
    `  Incoming interface: ${path?.interface ?? "Null"}, RPF nbr ${neighbor ?? "0.0.0.0"}`,
    ...outgoingList(receivers, xe),
  ];
}

function sourceEntry(router: Router, flow: Flow, xe: boolean): string[] {
  const outgoing = router.outgoing(flow);
  const local = router.memberships.some(({ group, kind }) => group === flow.group && kind === "local");
  const timers = `${age(flow.since)}/${duration(flow.lastPacketAt + routeLifetimeMs - 1 - Date.now())}`;
  return [
    `(${flow.source}, ${flow.group}), ${timers}, flags: ${outgoing.length === 0 ? "P" : ""}${local ? "L" : ""}T`,
    `  Incoming interface: ${flow.interface}, RPF nbr ${router.reversePath(flow.source)?.neighbor}`,
    ...outgoingList(outgoing, xe),
  ];
}

export function showMroute(device: Device, addresses: readonly string[]): string {
  const groups = selectGroups(device, addresses);
  const { router, profile } = device;
  if (router.enabled && addresses.length > 0 && groups.length === 0) return `Group ${addresses.at(-1)} not found`;
  const entries = groups.flatMap((group) => [
    sharedEntry(router, group, profile.xe),
    ...group.flows.map((flow) => sourceEntry(router, flow, profile.xe)),
  ]);
  const legend = cannedOutput("mroute-legend.txt", profile);
  const head = router.enabled ? legend : `${notEnabled}\n${legend}`;
  return `${[head, ...entries.map((lines) => lines.join("\n"))].join("\n\n")}\n`;
}

export function showMrouteCount(device: Device, addresses: readonly string[]): string {
  const groups = selectGroups(device, addresses);
  const sources = groups.flatMap(({ flows }) => flows).length;
  const routes = groups.length + sources;
  const blocks = groups.flatMap(({ group, flows }) => {
    const total = (counter: "received" | "forwarded"): number => flows.reduce((sum, flow) => sum + flow[counter], 0);
    const lines = flows.map(({ source, received, forwarded }) => {
      const other = `${received}/0/${received - forwarded}`;
      return `  Source: ${source}/32, Forwarding: ${forwarded}/0/${forwarded ? 300 : 0}/0, Other: ${other}`;
    });
    const counts = `Packets forwarded: ${total("forwarded")}, Packets received: ${total("received")}`;
    return ["", `Group: ${group}, Source count: ${flows.length}, ${counts}`, ...lines];
  });
  return [
    ...(device.router.enabled ? [] : [notEnabled]),
    "IP Multicast Statistics",
    `${routes} routes using ${routes * 808} bytes of memory`,
    `${groups.length} groups, ${(sources / (groups.length || 1)).toFixed(2)} average sources per group`,
    "Forwarding Counts: Pkt Count/Pkts per second/Avg Pkt Size/Kilobits per second",
    "Other counts: Total/RPF failed/Other drops(OIF-null, rate-limit etc)",
    ...blocks,
  ].join("\n");
}
