import { isIPv6 } from "node:net";
import { type Endpoint, formatEndpoint } from "../../../services/runtime/settings.ts";
import { clash, isWildcard } from "../address.ts";
import { stackLabel } from "../ownership.ts";
import { type Port, portConflict, portHolder } from "../ports.ts";
import { type Finding, fail, failure, pass, warn } from "./finding.ts";
import type { Listener } from "./machine.ts";
import { isDesktop, isRootless, runsOnMachine, type Survey } from "./survey.ts";

/** What can be known of a host's ports even while its engine is down. */
export type PortSurvey = Pick<Survey, "engine" | "running" | "machine"> & Partial<Survey>;

const checkName = ({ address, protocol }: Port): string => `port ${formatEndpoint(address)}/${protocol}`;
const isLoopback = (host: string): boolean => host.startsWith("127.") || host === "::1";

function occupies(listener: Endpoint, wanted: Endpoint): boolean {
  if (listener.host === "*") return listener.port === wanted.port;
  return isIPv6(listener.host) === isIPv6(wanted.host) && clash(listener, wanted);
}

export function judgeListeners(port: Port, listeners: readonly Listener[]): Finding {
  const { key, address, protocol } = port;
  const holder = listeners.find((one) => one.protocol === protocol && occupies(one.address, address));
  if (holder === undefined) return pass(checkName(port), `Free for ${key}`);
  const isResolved =
    address.port === 53 && (/^127\.0\.0\.5[34]$/.test(holder.address.host) || holder.program === "systemd-resolve");
  const program = isResolved ? "systemd-resolved" : (holder.program ?? '"sudo ss -lntup" names it');
  return fail(
    checkName(port),
    `${key}: ${protocol.toUpperCase()} port ${formatEndpoint(address)} is taken by another program (${program}), which listens on ${formatEndpoint(holder.address)}.`,
    isResolved
      ? `Set ${key} to the host's LAN address alone. Or put DNSStubListener=no in /etc/systemd/resolved.conf, link /etc/resolv.conf to /run/systemd/resolve/resolv.conf, and restart systemd-resolved.`
      : `Stop it, or change ${key}.`,
  );
}

function judgeRootless(port: Port, { info, machine }: PortSurvey): Finding | undefined {
  const { port: number } = port.address;
  if (!info || !isRootless(info) || number >= (machine.firstRootlessPort ?? 1024)) return undefined;
  return (machine.firstRootlessPort === undefined ? warn : fail)(
    checkName(port),
    `${port.key}: a rootless engine may not publish port ${number}.`,
    sysctlAdvice("ports", `net.ipv4.ip_unprivileged_port_start=${number}`),
  );
}

/** Whether the engine can publish this port for the stack. */
export async function judgePort(port: Port, stack: string, survey: PortSurvey): Promise<Finding> {
  const { engine, running, machine } = survey;
  const check = checkName(port);
  const holder = portHolder(port, running);
  if (holder?.Config.Labels?.[stackLabel] === stack) return pass(check, `In use by ${holder.Name.slice(1)}`);
  const refusal = judgeRootless(port, survey);
  if (refusal) return refusal;
  if (machine.listeners && !holder) return judgeListeners(port, machine.listeners);
  const conflict = await portConflict(engine, stack, port, running);
  if (conflict) return failure(check, conflict, `Change ${port.key}.`);
  if (engine.host.startsWith("unix://")) return pass(check, `Free for ${port.key}`);
  const unseen = "No container has it, but the host's other programs cannot be seen from here.";
  return warn(check, unseen, 'Run "ss -lntup" there.');
}

function sysctlAdvice(file: string, setting: string): string {
  return `On the host, run: echo ${setting} | sudo tee /etc/sysctl.d/90-croft-${file}.conf && sudo sysctl --system`;
}

/** Whether the host has the address that a port is published on, and will have it in time after a reboot. */
export function judgeAddress({ key, address: { host } }: Port, survey: Survey): Finding[] {
  if (isWildcard(host) || isLoopback(host)) return [];
  const { addresses, nonlocalBind } = survey.machine;
  const family = isIPv6(host) ? "ipv6" : "ipv4";
  const bindsEarly = runsOnMachine(survey) ? nonlocalBind[family] : undefined;
  const canonical = URL.parse(`http://[${host}]`)?.hostname.slice(1, -1) ?? host;
  if (addresses && !addresses.includes(canonical)) {
    // An address that moves between two hosts is absent from one of them by design.
    const isCertain = runsOnMachine(survey) && !bindsEarly;
    const fix = `Set ${key} to one of ${addresses.filter((address) => !address.startsWith("fe80")).join(", ")}.`;
    return [(isCertain ? fail : warn)(`address ${host}`, `${host} is not an address of this host.`, fix)];
  }
  if (isDesktop(survey.info)) return [];
  if (bindsEarly) return [pass(`reboot ${host}`, "Docker can publish on it before the host has it")];
  // The engine tries once to start a container whose port it cannot bind: moby issue 39559.
  const detail = `If Docker starts before the host has ${host}, as it may with DHCP or Wi-Fi, the containers there stay down.`;
  return [warn(`reboot ${host}`, detail, sysctlAdvice(family, `net.${family}.ip_nonlocal_bind=1`))];
}
