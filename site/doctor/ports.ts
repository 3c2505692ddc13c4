import { networkInterfaces } from "node:os";
import { $ } from "zx";
import { type Endpoint, formatEndpoint } from "../../services/runtime/settings.ts";
import { clash, isWildcard } from "../../stacks/docker/address.ts";
import { type Engine, type Inspection, runningContainers } from "../../stacks/docker/engine.ts";
import { stackLabel } from "../../stacks/docker/ownership.ts";
import { type Port, portConflict, portHolder } from "../../stacks/docker/ports.ts";
import { type Finding, fail, failure, pass, warn } from "./finding.ts";

export interface Listener {
  readonly protocol: string;
  readonly address: Endpoint;
  /** Known only to root, or to the program's own user. */
  readonly program: string | undefined;
}

/** Reads `ss -Hlntup`. */
export function parseListeners(output: string): Listener[] {
  return [...output.matchAll(/^(tcp|udp) +\S+ +\d+ +\d+ +(\S+):(\d+) .*$/gm)].map(
    ([line, protocol = "", host = "", port]) => ({
      protocol,
      address: { host: host.replace(/%[^\]]*|[[\]]/g, "").replace("*", "0.0.0.0"), port: Number(port) },
      program: /users:\(\("([^"]+)"/.exec(line)?.[1],
    }),
  );
}

/** `ss` sees what binding cannot: port 53 without root, and the ports of an ssh:// host. Undefined where there is no `ss`. */
async function listenersOn({ host, sshOptions }: Engine): Promise<Listener[] | undefined> {
  if (host.startsWith("tcp://")) return undefined;
  const there = host.startsWith("ssh://")
    ? ["ssh", ...sshOptions, "-oBatchMode=yes", "-oConnectTimeout=15", "--", host]
    : [];
  const { ok, stdout } = await $({ quiet: true, nothrow: true, timeout: "1m", input: "" })`${there} ss -Hlntup`;
  return ok ? parseListeners(stdout) : undefined;
}

export function judgeListeners({ key, address, protocol }: Port, listeners: readonly Listener[]): Finding {
  const check = `port ${formatEndpoint(address)}/${protocol}`;
  const holder = listeners.find((one) => one.protocol === protocol && clash(one.address, address));
  if (holder === undefined) return pass(check, `Free for ${key}`);
  if (
    address.port === 53 &&
    (/^127\.0\.0\.5[34]$/.test(holder.address.host) || holder.program?.startsWith("systemd-resolve"))
  ) {
    return fail(
      check,
      `systemd-resolved listens on ${formatEndpoint(holder.address)}.`,
      `Set ${key} to the host's LAN address alone. Or put DNSStubListener=no in /etc/systemd/resolved.conf, link /etc/resolv.conf to /run/systemd/resolve/resolv.conf, and restart systemd-resolved.`,
    );
  }
  const program = holder.program ?? 'Another program ("sudo ss -lntup" names it)';
  return fail(check, `${program} listens on ${formatEndpoint(holder.address)}.`, `Stop it, or change ${key}.`);
}

function checkAddress({ key, address: { host } }: Port): Finding | undefined {
  const own = Object.values(networkInterfaces()).flatMap((addresses) => addresses?.map(({ address }) => address) ?? []);
  const canonical = URL.parse(`http://[${host}]`)?.hostname.slice(1, -1) ?? host;
  if (isWildcard(host) || host.startsWith("127.") || own.includes(canonical)) return undefined;
  const fix = `Set ${key} to one of ${own.filter((address) => !address.startsWith("fe80")).join(", ")}.`;
  return fail(`address ${host}`, `${host} is not an address of this host.`, fix);
}

export async function checkPorts(engine: Engine, stack: string, ports: readonly Port[]): Promise<Finding[]> {
  const isLocal = engine.host.startsWith("unix://");
  // The engine's own check says so if it is out of reach.
  const [running, listeners] = await Promise.all([
    runningContainers(engine).catch((): Inspection[] => []),
    listenersOn(engine),
  ]);
  const findings: Finding[] = [];
  for (const port of ports) {
    const check = `port ${formatEndpoint(port.address)}/${port.protocol}`;
    const holder = portHolder(port, running);
    const foreign = isLocal && !holder ? checkAddress(port) : undefined;
    if (holder?.Config.Labels?.[stackLabel] === stack) findings.push(pass(check, `In use by ${holder.Name.slice(1)}`));
    else if (foreign) findings.push(...(findings.some(({ fix }) => fix === foreign.fix) ? [] : [foreign]));
    else if (listeners && !holder) findings.push(judgeListeners(port, listeners));
    else {
      const conflict = await portConflict(engine, stack, port, running);
      if (conflict) findings.push(failure(check, conflict, `Change ${port.key}.`));
      else if (isLocal) findings.push(pass(check, `Free for ${port.key}`));
      else
        findings.push(
          warn(
            check,
            "No container has it, but the host's other programs cannot be seen from here.",
            'Run "ss -lntup" there.',
          ),
        );
    }
  }
  return findings;
}
