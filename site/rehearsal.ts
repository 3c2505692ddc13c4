import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { planSwitch, readRunningConfig, readSwitchState } from "../network/apply/inspect.ts";
import { applySwitch, restoreSwitch } from "../network/apply/transaction.ts";
import { type Emulator, type EmulatorOptions, profiles, startEmulator } from "../network/emulator/index.ts";
import { connectionSchema } from "../network/intent/connection.ts";
import { type SwitchIntent, ssdpGroup } from "../network/intent/schema.ts";
import { connectedSubnet } from "../network/intent/subnet.ts";
import { type Config, globalLines, interfaceIn, nestedLines, parseConfig } from "../network/ios/config.ts";
import { outlineLines } from "../network/ios/outline.ts";
import { identifyPlatform } from "../network/ios/platform.ts";
import type { SwitchState } from "../network/ios/state.ts";
import { unlistedVlanLines } from "../network/ios/vlans.ts";
import { listed } from "../network/plan/change.ts";
import { planFor } from "../network/plan/plan.ts";
import { beginsWith, secretValue } from "../network/plan/wanted.ts";
import { withSession } from "../network/ssh/session.ts";
import { Reader } from "../network/tree/reader.ts";
import { stanzaTitle } from "../network/tree/references.ts";
import { differences } from "../network/tree/tree.ts";
import { flowLabel } from "../network/verify/check.ts";
import { verifySwitch } from "../network/verify/live.ts";

export interface Rehearsal {
  readonly commands: string[];
  /** How many announcements and searches got through. */
  readonly flows: number;
  readonly failures: string[];
}

/** Takes the place of a secret that is not at hand, in the intent and in the saved configuration alike. */
const standIn = (name: string): string => `rehearsal-${name}`;

/** Marks in a configuration that `croft init --all` saved. `$${` is text. */
const placeholder = /\$?\$\{([\w-]+)\}/g;

/** The saved lines, with those that this model and VTP keep out of sight and the emulator's model may need. */
function twinConfig(state: SwitchState): string {
  const { stanzas } = state.running;
  const hidesRouting =
    identifyPlatform(state).routesByDefault && !stanzas.has("no ip routing") && !stanzas.has("ip routing");
  const lines = [
    ...outlineLines(nestedLines(state.running)),
    ...(hidesRouting ? ["ip routing"] : []),
    ...unlistedVlanLines(state),
  ];
  return `${lines.join("\n")}\nend\n`;
}

/** Gives a secret the same value in the intent as in the saved configuration, where either has only its name. */
function withStandIns(intent: SwitchIntent, saved: SwitchState | undefined): [SwitchIntent, SwitchState | undefined] {
  const named = new Set<string>();
  const text = outlineLines(saved ? nestedLines(saved.running) : []).join("\n");
  const filled = text.replace(placeholder, (found, name: string) => {
    if (found.startsWith("$$")) return found.slice(1);
    named.add(name);
    return standIn(name);
  });
  const secrets = Object.entries(intent.secrets ?? {}).map(([name, secret]) => [
    name,
    (!named.has(name) && secretValue(secret)) || standIn(name),
  ]);
  return [
    { ...intent, secrets: Object.fromEntries(secrets) },
    saved && { ...saved, running: parseConfig(`${filled}\nend\n`) },
  ];
}

/** The emulator that is most like the switch that a saved configuration came from. */
function twinOptions(state: SwitchState): Pick<EmulatorOptions, "profile" | "licence" | "config"> {
  const { licence, multicastRouting } = identifyPlatform(state);
  const [line = multicastRouting] = globalLines(state.running, /^ip multicast-routing( distributed)?$/);
  const profile = line.endsWith("distributed") ? "c3750" : "c9300";
  return {
    profile,
    licence: profiles[profile].licences.find((one) => one === licence),
    config: twinConfig(state),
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
  const before = await readSwitchState(intent);
  const { commands, record } = await applySwitch(intent, { backupDir });
  const again = await planSwitch(intent, record);
  populate(emulator, intent, await readRunningConfig(intent));
  const checks = await withSession(intent, (session) => verifySwitch(session, intent));
  await restoreSwitch(intent, record, { backupDir });
  const after = await readSwitchState(intent);
  const reader = new Reader(identifyPlatform(before));
  const changes = differences(reader.tree(before.running, before.vlans), reader.tree(after.running, after.vlans));
  // No rollback undoes an unchecked line, and the plan says so.
  const left = [...new Set(changes.filter(({ line }) => !beginsWith(line, intent.unchecked)).map(stanzaTitle))];
  return {
    commands,
    flows: checks.filter(({ check, status }) => status === "pass" && (check === "announce" || check === "search"))
      .length,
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
export async function rehearse(given: SwitchIntent, snapshot: SwitchState | undefined): Promise<Rehearsal> {
  const [intent, saved] = withStandIns(given, snapshot);
  // What the real switch's plan would refuse, such as the loss of the address in "host", the twin's may not.
  if (saved !== undefined) planFor(intent, saved);
  const { vlans, ports, upnp, config, configFile, secrets, own, unchecked, revertMinutes, save } = intent;
  const lines = { vlans, ports, upnp, config, configFile, secrets, own, unchecked, revertMinutes, save, expect: [] };
  const login = { username: "rehearsal", password: randomBytes(12).toString("hex") };
  const emulator = await startEmulator({ ...login, ...(saved === undefined ? {} : twinOptions(saved)) });
  const backups = mkdtempSync(join(tmpdir(), "croft-rehearsal-"));
  try {
    const connection = { ...login, host: "127.0.0.1", port: emulator.port, hostKey: emulator.fingerprint };
    return await run(emulator, { ...connectionSchema.parse(connection), ...lines }, backups);
  } finally {
    rmSync(backups, { recursive: true, force: true });
    await emulator.stop();
  }
}
