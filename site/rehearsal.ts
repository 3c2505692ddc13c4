import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { planSwitch, readRunningConfig } from "../network/apply/inspect.ts";
import { applySwitch, restoreSwitch } from "../network/apply/transaction.ts";
import { type Emulator, type EmulatorOptions, profiles, startEmulator } from "../network/emulator/index.ts";
import { type SwitchIntent, ssdpGroup, switchSchema } from "../network/intent/schema.ts";
import { connectedSubnet } from "../network/intent/subnet.ts";
import { type Config, globalLines, interfaceIn } from "../network/ios/config.ts";
import { identifyPlatform } from "../network/ios/platform.ts";
import type { SwitchState } from "../network/ios/state.ts";
import { foreignDifferences, listed } from "../network/plan/drift.ts";
import { withSession } from "../network/ssh/session.ts";
import { flowLabel } from "../network/verify/check.ts";
import { verifySwitch } from "../network/verify/live.ts";
import { secretFreeConfig } from "./snapshot.ts";

export interface Rehearsal {
  readonly commands: string[];
  /** How many announcements and searches got through. */
  readonly flows: number;
  readonly failures: string[];
}

/** The emulator that is most like the switch that a saved configuration came from. */
function twinOptions(state: SwitchState): Pick<EmulatorOptions, "profile" | "licence" | "config"> {
  const { licence, multicastRouting } = identifyPlatform(state);
  const [line = multicastRouting] = globalLines(state.running, /^ip multicast-routing( distributed)?$/);
  const profile = line.endsWith("distributed") ? "c3750" : "c9300";
  return {
    profile,
    licence: profiles[profile].licences.find((one) => one === licence),
    config: secretFreeConfig(state),
  };
}

/** Puts a host that sends and listens for SSDP behind each of the intent's interfaces. */
function populate(emulator: Emulator, { upnp }: SwitchIntent, running: Config): void {
  const clients = (upnp?.clients ?? []).map((name) => ({ interface: name, address: undefined }));
  const taken = new Set(upnp?.servers.map(({ address }) => address));
  for (const host of [...(upnp?.servers ?? []), ...clients]) {
    const [own] = interfaceIn(running, host.interface)?.addresses ?? [];
    const ends = own ? [connectedSubnet(own).last, connectedSubnet(own).first] : [];
    const address = host.address ?? ends.find((one) => one !== own?.address && !taken.has(one));
    if (address === undefined) continue;
    emulator.join({ interface: host.interface, group: ssdpGroup, address });
    emulator.send({ interface: host.interface, group: ssdpGroup, source: address });
  }
}

async function run(emulator: Emulator, intent: SwitchIntent, backupDir: string): Promise<Rehearsal> {
  const before = await readRunningConfig(intent);
  const { commands, record } = await applySwitch(intent, { backupDir });
  const again = await planSwitch(intent, record);
  populate(emulator, intent, await readRunningConfig(intent));
  const checks = await withSession(intent, (session) => verifySwitch(session, intent));
  await restoreSwitch(intent, record, { backupDir });
  const left = foreignDifferences(before, await readRunningConfig(intent), []);
  return {
    commands,
    flows: checks.filter(({ status }) => status === "pass").length,
    failures: [
      ...again.commands.map((command) => `A second apply would send "${command.trim()}" again.`),
      ...checks
        .filter(({ status }) => status === "fail")
        .map((check) => `${check.check} ${flowLabel(check)}: ${check.cause} ${check.fix}`),
      ...(left.length > 0 ? [`Undoing the change leaves a difference at ${listed(left)}.`] : []),
    ],
  };
}

/**
 * Applies an intent to an emulated copy of its switch, sends SSDP both ways, and undoes it. None of the intent's
 * connection keys is used, so the real switch cannot be reached. Nor is `expect`, which is about real senders.
 */
export async function rehearse(
  { upnp, vlans, save }: SwitchIntent,
  saved: SwitchState | undefined,
): Promise<Rehearsal> {
  const login = { username: "rehearsal", password: randomBytes(12).toString("hex") };
  const emulator = await startEmulator({ ...login, ...(saved === undefined ? {} : twinOptions(saved)) });
  const backups = mkdtempSync(join(tmpdir(), "croft-rehearsal-"));
  try {
    const connection = { ...login, host: "127.0.0.1", port: emulator.port, hostKey: emulator.fingerprint };
    return await run(emulator, { ...switchSchema.parse(connection), upnp, vlans, save }, backups);
  } finally {
    rmSync(backups, { recursive: true, force: true });
    await emulator.stop();
  }
}
