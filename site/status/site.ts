import pLimit from "p-limit";
import { withSession } from "../../network/ssh/session.ts";
import type { Check } from "../../network/verify/check.ts";
import { verifySwitch } from "../../network/verify/live.ts";
import type { DnsStatus } from "../../services/dns/monitor.ts";
import type { BridgeStatus } from "../../services/weather/bridge/bridge.ts";
import type { HubStatus } from "../../services/weather/dweet/hub.ts";
import type { RelayStatus } from "../../services/weather/relay/status.ts";
import { readStackFile } from "../../stacks/file/project.ts";
import type { Site } from "../../stacks/file/schema.ts";
import { parts } from "../../stacks/parts/table.ts";
import { declaredContainers, readableSite, siteEngine } from "../declared.ts";
import { loadIntent } from "../intent.ts";
import { type ContainerStatus, containerStatuses } from "./containers.ts";

export type SwitchStatus = { readonly name: string } & ({ readonly checks: Check[] } | { readonly error: string });

/** What `croft status --json` prints. A part that the site lacks, or that does not answer, is null. */
export interface SiteStatus {
  readonly stack: string;
  readonly containers: readonly Omit<ContainerStatus, "report" | "monitorPort">[];
  readonly dns: DnsStatus | null;
  readonly relay: RelayStatus | null;
  readonly dweet: HubStatus | null;
  readonly bridge: BridgeStatus | null;
  readonly switches: readonly SwitchStatus[];
  /** Why the containers, or the switches as a whole, could not be looked at. */
  readonly errors: readonly string[];
}

async function siteContainers(project: string, stack: string, site: Site): Promise<ContainerStatus[]> {
  const expected = declaredContainers(stack, site).map(({ name }) => name);
  if (expected.length === 0 && site["croft:switches"] !== undefined) return [];
  return containerStatuses(await siteEngine(site), project, stack, expected);
}

async function switchStatuses(stack: string): Promise<SwitchStatus[]> {
  const { switches, explain } = await loadIntent({ stack }, { secrets: true });
  return pLimit(16).map(Object.entries(switches), async ([name, intent]) => {
    try {
      return { name, checks: await withSession(intent, (session) => verifySwitch(session, intent)) };
    } catch (error) {
      return { name, error: explain(name, error) };
    }
  });
}

/** Looks at every part at once. One that is out of reach hides no other. */
export async function siteStatus(stack: string): Promise<SiteStatus> {
  const file = readStackFile(stack);
  const site = await readableSite(stack, file);
  const errors: string[] = [];
  const note = (error: Error): never[] => {
    errors.push(error.message);
    return [];
  };
  const [containers, switches] = await Promise.all([
    siteContainers(file.projectName, stack, site).catch(note),
    switchStatuses(stack).catch(note),
  ]);
  const reports = parts
    .filter(({ monitorPort }) => monitorPort !== undefined)
    .map(({ name, monitorPort }) => [name, containers.find((one) => one.monitorPort === monitorPort)?.report ?? null]);
  return {
    stack,
    containers: containers.map(({ report: _, monitorPort: __, ...container }) => container),
    ...Object.fromEntries(reports),
    switches,
    errors,
  };
}

export function couldNotLook({ errors, switches }: SiteStatus): boolean {
  return errors.length > 0 || switches.some((one) => "error" in one);
}

/** A quiet VLAN or station is no fault, and nor is a backlog that is draining. */
export function hasFault({ containers, relay, switches }: SiteStatus): boolean {
  return (
    containers.some(({ state, problem }) => problem !== null || !/^(healthy|starting|running|finished)$/.test(state)) ||
    (relay?.sinks.some(({ problem }) => problem !== null) ?? false) ||
    switches.some((one) => "checks" in one && one.checks.some(({ status }) => status === "fail"))
  );
}
