import { hostname, networkInterfaces } from "node:os";
import { readTemplate } from "../../../files/templates.ts";
import type { Endpoint } from "../../../services/runtime/settings.ts";
import { type Engine, runOnHost } from "../engine.ts";

export interface Listener {
  readonly protocol: string;
  /** The host `*` is every address of both families. */
  readonly address: Endpoint;
  /** Known only to root, or to the program's own user. */
  readonly program: string | undefined;
}

/** The machine that an engine's socket is on. What it cannot tell is undefined. */
export interface Machine {
  readonly name?: string;
  readonly addresses?: readonly string[];
  readonly listeners?: readonly Listener[];
  /** Whether a port can be bound on an address that the machine does not have yet. */
  readonly nonlocalBind: { readonly ipv4?: boolean; readonly ipv6?: boolean };
  /** The lowest port that a rootless engine may publish. */
  readonly firstRootlessPort?: number;
  /** Whether its firewall counts how often each client connects. */
  readonly limitsConnections: boolean;
  /** How many commands its sshd lets one connection carry at once. */
  readonly sshSessions: number;
}

/** Reads `ss -Hlntup`, which sees what binding cannot: port 53 without root, and the ports of an ssh:// host. */
export function parseListeners(output: string): Listener[] {
  return [...output.matchAll(/^(tcp|udp) +\S+ +\d+ +\d+ +(\S+):(\d+) .*$/gm)].map(
    ([line, protocol = "", host = "", port]) => ({
      protocol,
      address: { host: host.replace(/%[^\]]*|[[\]]/g, ""), port: Number(port) },
      program: /users:\(\("([^"]+)"/.exec(line)?.[1],
    }),
  );
}

/** Reads what templates/host/survey.sh prints. */
export function parseMachine(output: string): Machine {
  const setting = (name: string): string | undefined => new RegExp(`^${name}=(.*)$`, "m").exec(output)?.[1];
  const flag = (name: string): boolean | undefined => (setting(name) === undefined ? undefined : setting(name) !== "0");
  const listed = (what: string): boolean => output.split("\n").includes(`listed=${what}`);
  const addresses = Array.from(output.matchAll(/^\d+: \S+ +inet6? ([^\s/]+)/gm), ([, address = ""]) => address);
  const firstPort = /cap_net_bind_service/.test(output) ? "0" : setting("net/ipv4/ip_unprivileged_port_start");
  return {
    name: setting("kernel/hostname"),
    addresses: listed("addresses") ? addresses : undefined,
    listeners: listed("listeners") ? parseListeners(output) : undefined,
    nonlocalBind: { ipv4: flag("net/ipv4/ip_nonlocal_bind"), ipv6: flag("net/ipv6/ip_nonlocal_bind") },
    firstRootlessPort: firstPort === undefined ? undefined : Number(firstPort),
    limitsConnections: setting("limits") === "connections",
    sshSessions: Number(/^\s*MaxSessions[\s=]+(\d+)/im.exec(output)?.[1] ?? 10),
  };
}

export async function surveyMachine(engine: Engine): Promise<Machine> {
  if (engine.host.startsWith("tcp://")) return parseMachine("");
  const isLocal = engine.host.startsWith("unix://");
  const { stdout } = await runOnHost(engine, isLocal ? "bash" : "sh", "-c", readTemplate("host/survey.sh"));
  const machine = parseMachine(stdout);
  if (!isLocal) return machine;
  // macOS has neither /proc nor `ip`.
  const own = Object.values(networkInterfaces()).flatMap((addresses) => addresses?.map(({ address }) => address) ?? []);
  return { ...machine, name: hostname(), addresses: machine.addresses ?? own };
}
