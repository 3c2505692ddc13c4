// Sparse mode's faults. A switch can forward between its own interfaces in spite of them, so none outranks the table.
import { Netmask } from "netmask";
import { ssdpGroup } from "../intent/schema.ts";
import { ruleOnGroup } from "./access-list.ts";
import { fail, type Verdict } from "./check.ts";
import { type Group, interfaceRow, type MulticastState } from "./evidence.ts";
import type { Route } from "./mroute.ts";

const none = "0.0.0.0";
const setRp = 'Set "upnp.mode" to sparse and "upnp.rp" to one of the switch\'s own addresses, and run "croft apply".';

/** A fault with the RP that stops a flow between these interfaces, even before anything is sent. */
export function rendezvousFault(
  { shared }: Group,
  state: MulticastState | undefined,
  ends: string[],
): Verdict | undefined {
  const rp = shared?.rp ?? (state && mappedRp(state));
  // A configuration does not show a rendezvous point that the switch has learned.
  if (rp === undefined && state?.saved) return undefined;
  if (rp === undefined || rp === none) {
    const reason = whySparse(shared, state, ends);
    return reason ? fail(`${reason}, and ${ssdpGroup} has no rendezvous point.`, setRp) : undefined;
  }
  if (state === undefined) return undefined;
  const own = state.links.find(({ address }) => address === rp);
  if (own && (own.state !== "up" || !interfaceRow(state.pim, own.interface))) {
    const fault = own.state === "up" ? "has no PIM" : "is down";
    return fail(
      `The rendezvous point ${rp} is on ${own.interface}, which ${fault}.`,
      `Bring ${own.interface} up with "ip pim sparse-mode", or set "upnp.rp" to the address of the server's interface.`,
    );
  }
  const secondary = [...state.config.stanzas.values()].some((lines) =>
    lines.some((line) => line.startsWith(`ip address ${rp} `)),
  );
  if (own || secondary || shared?.incoming !== null) return undefined;
  return fail(`The switch has no PIM route to the rendezvous point ${rp}.`, `Check "show ip rpf ${rp}". ${setRp}`);
}

function whySparse(shared: Route | undefined, state: MulticastState | undefined, ends: string[]): string | undefined {
  if (state === undefined) return /s/i.test(shared?.flags ?? "") ? "The group is in sparse mode" : undefined;
  const modes = ends.map((name) => interfaceRow(state.pim, name)?.mode);
  if (modes.includes("sparse")) return `${ends[modes.indexOf("sparse")]} is in sparse mode`;
  const fallsBack = state.multicast.fallback === "dense" || /d/i.test(shared?.flags ?? "");
  return fallsBack || !modes.includes("sparse-dense") ? undefined : "The switch does not fall back to dense mode";
}

function mappedRp({ mappings, config }: MulticastState): string | undefined {
  return mappings.find(({ groups }) =>
    "range" in groups
      ? new Netmask(groups.range).contains(ssdpGroup)
      : ruleOnGroup(config, groups.acl, ssdpGroup) !== "deny",
  )?.rp;
}

/** On a LAN with two PIM routers, only the designated one acts on hosts' joins in sparse mode. */
export function otherRouterFault(state: MulticastState | undefined, name: string): Verdict | undefined {
  const pim = state && interfaceRow(state.pim, name);
  if (!pim || pim.neighbors === 0 || [pim.address, none].includes(pim.designatedRouter)) return undefined;
  return fail(
    `The switch does not forward to ${name}, where ${pim.designatedRouter} is the designated router.`,
    `Verify that router, or raise "ip pim dr-priority" on ${name}.`,
  );
}
