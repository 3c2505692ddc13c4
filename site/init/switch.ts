import { homedir } from "node:os";
import { resolve } from "node:path";
import { asRecord } from "../../files/record.ts";
import { parseFile } from "../../files/text.ts";
import { readRunningConfig } from "../../network/apply/inspect.ts";
import { deriveIntent } from "../../network/intent/derive.ts";
import { IntentError } from "../../network/intent/error.ts";
import { type SwitchInput, switchSchema } from "../../network/intent/schema.ts";
import { globalLines, interfacesIn } from "../../network/ios/config.ts";
import { parseSavedState, type SwitchState } from "../../network/ios/state.ts";
import { planFor } from "../../network/plan/plan.ts";
import { conform } from "../../stacks/file/problems.ts";
import { secretFreeConfig } from "../snapshot.ts";
import type { Ask } from "./dialogue.ts";

export interface SwitchOptions {
  readonly fromSwitch?: string | true;
  readonly runningConfig?: string;
  readonly switch?: string;
  readonly host?: string;
  readonly port?: number;
  readonly username?: string;
  readonly passwordEnv?: string;
  readonly enableSecretEnv?: string;
  readonly privateKeyFile?: string;
  readonly hostKey?: string;
  readonly legacyAlgorithms?: boolean;
}

export interface FirstSwitch {
  readonly name: string;
  /** Each secret in it is `{env: NAME}`. */
  readonly entry: SwitchInput;
  /** The values that are known, by their keys, for Pulumi to encrypt. */
  readonly secrets: Readonly<Record<string, string>>;
  readonly snapshot?: string;
  readonly notes: readonly string[];
}

const usualVariables = { password: "SWITCH_PASSWORD", enableSecret: "SWITCH_ENABLE_SECRET" } as const;

/** `[USER@]HOST[:PORT]`, as ssh and scp take it. */
export function parseTarget(target: string): Pick<SwitchInput, "username" | "host" | "port"> {
  const [, username, place = ""] = /^(?:ssh:\/\/)?(?:(.*)@)?(.*)$/s.exec(target) ?? [];
  if (username?.includes(":")) {
    throw new Error(`Take the password out of the switch's address, and put it in ${usualVariables.password}.`);
  }
  const [, bracketed, plain, port] = /^(?:\[(.+)\]|([^:]+))(?::(\d+))?$/.exec(place) ?? [];
  return { username, host: bracketed ?? plain ?? place, port: port === undefined ? undefined : Number(port) };
}

function connectionKeys(options: SwitchOptions): SwitchInput {
  const { fromSwitch, privateKeyFile, passwordEnv, enableSecretEnv } = options;
  const target = parseTarget(typeof fromSwitch === "string" ? fromSwitch : (options.host ?? ""));
  const hasEnableSecret = enableSecretEnv !== undefined || Boolean(process.env[usualVariables.enableSecret]);
  const hasPassword = passwordEnv !== undefined || privateKeyFile === undefined;
  return {
    host: target.host || undefined,
    port: options.port ?? target.port,
    username: options.username ?? target.username,
    password: hasPassword ? { env: passwordEnv ?? usualVariables.password } : undefined,
    enableSecret: hasEnableSecret ? { env: enableSecretEnv ?? usualVariables.enableSecret } : undefined,
    privateKeyFile: privateKeyFile && resolve(privateKeyFile).replace(`${homedir()}/`, "~/"),
    hostKey: options.hostKey,
    legacyAlgorithms: options.legacyAlgorithms,
  };
}

export function knownSecrets(entry: SwitchInput): Record<string, string> {
  const values = Object.entries({ password: entry.password, enableSecret: entry.enableSecret }).map(([key, secret]) => [
    key,
    typeof secret === "object" && process.env[secret.env],
  ]);
  return Object.fromEntries(values.filter(([, value]) => value));
}

/** The advice of a login's error is about keys of a stack file, which here are flags. */
function withFlags(message: string): string {
  return message
    .replace(/add "hostKey: (\S+)"/, "add --host-key $1")
    .replace('Set "legacyAlgorithms: true"', "Add --legacy-algorithms")
    .replace('Add "enableSecret"', `Set ${usualVariables.enableSecret}`)
    .replace(/Add "(host|username)"/, "Add --$1")
    .replace('"hostKey"', "--host-key");
}

/** Logs in and reads the configuration. On a terminal it asks for what is missing, and adds it to `entry` or `secrets`. */
async function readLive(
  entry: SwitchInput,
  secrets: Record<string, string>,
  ask: Ask | undefined,
): Promise<SwitchState> {
  if (ask && entry.host !== undefined) {
    entry.username ??= await ask(`User on ${entry.host}: `);
    if (entry.password !== undefined)
      secrets.password ??= await ask("Password (none for ssh-agent): ", { hidden: true });
    if (secrets.password === "") {
      delete entry.password;
      delete secrets.password;
    }
  }
  try {
    return { running: await readRunningConfig(conform(switchSchema, { ...entry, ...secrets }, () => "croft init")) };
  } catch (error) {
    const refusal = new Error(withFlags((error as Error).message));
    if (ask === undefined) throw refusal;
    const { what = "", fix = "" } = (error instanceof IntentError && error.problems[0]) || {};
    const { fingerprint } = asRecord(error);
    if (
      typeof fingerprint === "string" &&
      /^y(es)?$/i.test(await ask(`${what}.\nTrust it, and pin it in the stack file? [y/N] `))
    ) {
      entry.hostKey = fingerprint;
    } else if (fix.includes('Add "enableSecret"') && secrets.enableSecret === undefined) {
      entry.enableSecret = { env: usualVariables.enableSecret };
      secrets.enableSecret = await ask("Enable secret: ", { hidden: true });
    } else throw refusal;
    return readLive(entry, secrets, ask);
  }
}

/** The `upnp` block whose plan is empty, and what a person should know about it. */
function adopt(state: SwitchState): { upnp?: SwitchInput["upnp"]; notes: string[] } {
  const { upnp } = deriveIntent(state.running);
  const intent = switchSchema.parse({ upnp });
  const { commands } = planFor(intent, state);
  if (commands.length > 0)
    throw new Error(`croft cannot adopt this switch without changing it: ${commands.join("; ")}.`);

  const servers = intent.upnp?.servers.map((server) => server.interface) ?? [];
  const clients = intent.upnp?.clients ?? [];
  const interfaces = interfacesIn(state.running);
  const leftOut = interfaces
    .filter(({ name, pim }) => pim && ![...servers, ...clients].includes(name))
    .map(({ name }) => name);
  const routed = interfaces
    .filter(({ addresses, shutdown }) => addresses.length > 0 && !shutdown)
    .map(({ name }) => name);
  const summary = upnp
    ? `Adopted: servers on ${servers.join(", ")}; clients on ${clients.join(", ")}. The first plan is empty.`
    : `There is no UPnP routing to adopt, so "upnp" is yours to fill in. Routed interfaces: ${routed.join(", ") || "none"}.`;
  return { upnp, notes: [summary, ...(leftOut.length > 0 ? [`PIM on ${leftOut.join(", ")} is left alone.`] : [])] };
}

/** The switch that the flags describe, if any, with the intent that it already meets. It only reads from the switch. */
export async function firstSwitch(options: SwitchOptions, ask?: Ask): Promise<FirstSwitch | undefined> {
  const { fromSwitch, runningConfig, host } = options;
  const entry = connectionKeys(options);
  if (fromSwitch === undefined && runningConfig === undefined && host === undefined) {
    const stray = [
      options.switch,
      entry.port,
      entry.username,
      entry.hostKey,
      entry.privateKeyFile,
      options.passwordEnv,
    ];
    if (stray.every((value) => value === undefined)) return undefined;
    throw new Error("Say which switch those flags are for, with --from-switch, --running-config or --host.");
  }
  const secrets = knownSecrets(entry);
  const state =
    runningConfig !== undefined
      ? parseFile(runningConfig, parseSavedState)
      : fromSwitch
        ? await readLive(entry, secrets, ask)
        : undefined;
  if (state === undefined) return { name: options.switch ?? "core", entry, secrets, notes: [] };

  const { upnp, notes } = adopt(state);
  const hostname = globalLines(state.running, /^hostname \w[\w-]{0,62}$/)[0]?.split(" ")[1];
  if (entry.host === undefined || entry.username === undefined) {
    notes.push('Give the switch its "host" and "username" in the stack file before "pulumi up".');
  }
  return {
    name: options.switch ?? hostname?.toLowerCase() ?? "core",
    entry: { ...entry, upnp },
    secrets,
    snapshot: secretFreeConfig(state),
    notes,
  };
}
