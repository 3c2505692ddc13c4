import { homedir } from "node:os";
import { resolve } from "node:path";
import { asRecord } from "../../files/record.ts";
import { parseFile } from "../../files/text.ts";
import { readSwitchState } from "../../network/apply/inspect.ts";
import { IntentError } from "../../network/intent/error.ts";
import { type SwitchInput, switchSchema } from "../../network/intent/schema.ts";
import { globalLines } from "../../network/ios/config.ts";
import { parseSavedState, type SwitchState } from "../../network/ios/state.ts";
import { conform } from "../../stacks/file/problems.ts";
import { adoptAll, adoptUpnp } from "./adoption.ts";
import type { Ask } from "./dialogue.ts";
import type { Files } from "./files.ts";

export interface SwitchOptions {
  readonly fromSwitch?: string | true;
  readonly runningConfig?: string;
  readonly all?: boolean;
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
  /** The values that are known, for Pulumi to encrypt, by their paths: `password`, `secrets.NAME`. */
  readonly secrets: Readonly<Record<string, string>>;
  /** By their paths in the project. */
  readonly files?: Files;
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
    return await readSwitchState(conform(switchSchema, { ...entry, ...secrets }, () => "croft init"));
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

/** The switch that the flags describe, if any, with the intent that it already meets. It only reads from the switch. */
export async function firstSwitch(options: SwitchOptions, ask?: Ask): Promise<FirstSwitch | undefined> {
  const { fromSwitch, runningConfig, host } = options;
  const entry = connectionKeys(options);
  if (options.all && fromSwitch === undefined && runningConfig === undefined) {
    throw new Error("--all adopts a switch's configuration. Say whose, with --from-switch or --running-config.");
  }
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

  const hostname = globalLines(state.running, /^hostname \w[\w-]{0,62}$/)[0]?.split(" ")[1];
  const name = options.switch ?? hostname?.toLowerCase() ?? "core";
  const { keys, files, notes, secrets: found } = options.all ? adoptAll(state, name) : adoptUpnp(state, name);
  if (entry.host === undefined || entry.username === undefined) {
    notes.push('Give the switch its "host" and "username" in the stack file before "pulumi up".');
  }
  return { name, entry: { ...entry, ...keys }, secrets: { ...secrets, ...found }, files, notes };
}
