import { type Command, InvalidArgumentError, Option } from "commander";
import { readText } from "../../files/text.ts";
import {
  type EmulatorOptions,
  type Faults,
  type Licence,
  licences,
  type ProfileName,
  profiles,
  type Quirk,
  quirks,
  type Sender,
  startEmulator,
} from "../../network/emulator/index.ts";
import { keptHostKey } from "../../network/emulator/ssh/host-key.ts";
import { ssdpGroup } from "../../network/intent/schema.ts";
import { wholeConfiguration } from "../../network/text/configuration.ts";
import { addExamples, wholeNumber } from "../conventions.ts";

interface Flags extends Faults {
  readonly port: number;
  readonly profile: ProfileName;
  readonly licence?: Licence;
  readonly username: string;
  readonly password?: string;
  readonly config?: string;
  readonly hostKey?: string;
  readonly authorizedKeys?: string;
  readonly quirk?: Quirk[];
  readonly latency?: number;
  readonly minute?: number;
  readonly listener?: Sender[];
  readonly sender?: Sender[];
  readonly log?: boolean;
}

const count = wholeNumber(0, 1_000_000);

function trigger(text: string): number | string | RegExp {
  if (/^\d+$/.test(text)) return wholeNumber(1, 1_000_000)(text);
  const expression = /^\/(.+)\/$/.exec(text)?.[1];
  try {
    return expression === undefined ? text : new RegExp(expression);
  } catch (error) {
    throw new InvalidArgumentError(`${(error as Error).message}.`);
  }
}

function host(text: string, earlier: Sender[] = []): Sender[] {
  const [name, source, group = ssdpGroup, ttl = "4", ...excess] = text.split(",").map((part) => part.trim());
  if (!name || !source || excess.length > 0) throw new InvalidArgumentError("Give it as in Vlan2,192.168.2.10.");
  return [...earlier, { interface: name, source, group, ttl: wholeNumber(1, 255)(ttl) }];
}

function optionsFrom(flags: Flags): EmulatorOptions {
  const { port, profile, licence, username, password, config, hostKey, authorizedKeys } = flags;
  const { dropAt, dropAfter, hangAt, reject, ignore, refuseLogins, busyNvram } = flags;
  if (!password) throw new Error("The emulator needs a password. Set CROFT_EMULATOR_PASSWORD, or give --password.");
  return {
    port,
    profile,
    licence,
    username,
    password,
    enableSecret: process.env.CROFT_EMULATOR_ENABLE_SECRET || undefined,
    config: config === undefined ? undefined : wholeConfiguration(readText(config)),
    hostKey: hostKey === undefined ? undefined : keptHostKey(hostKey),
    authorizedKeys: authorizedKeys === undefined ? [] : (readText(authorizedKeys).match(/^[^#\s].*/gm) ?? []),
    quirks: flags.quirk,
    faults: { dropAt, dropAfter, hangAt, reject, ignore, refuseLogins, busyNvram },
    latencyMs: flags.latency,
    minuteMs: flags.minute,
    onCommand: flags.log ? (command) => console.error(command) : undefined,
  };
}

async function run(flags: Flags): Promise<void> {
  const emulator = await startEmulator(optionsFrom(flags));
  try {
    for (const listener of flags.listener ?? []) emulator.join({ ...listener, address: listener.source });
    for (const sender of flags.sender ?? []) emulator.send(sender);
  } catch (error) {
    await emulator.stop();
    throw error;
  }
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, emulator.stop);
  process.on("SIGUSR2", emulator.fireRevertTimer);
  console.log(`A ${flags.profile} is listening on 127.0.0.1:${emulator.port} with host key ${emulator.fingerprint}`);
}

export function define(command: Command): void {
  const list = (text: string, earlier: string[] = []): string[] => [...earlier, ...text.split(",")];
  command
    .option("--port <number>", "The port on 127.0.0.1, or 0 for any free one", wholeNumber(0, 65535), 2222)
    .addOption(new Option("--profile <name>", "The platform").choices(Object.keys(profiles)).default("c3750"))
    .addOption(new Option("--licence <name>", "The licence, by default the fullest").choices(Object.keys(licences)))
    .option("--username <name>", "The user who may log in", "admin")
    .addOption(new Option("--password <text>", "That user's password").env("CROFT_EMULATOR_PASSWORD"))
    .option("--authorized-keys <file>", "Public keys that may log in as that user")
    .option("--host-key <file>", "A private key to keep the fingerprint, made if the file is missing")
    .option("--config <file>", "Start from this saved `show running-config`")
    .option("--listener <interface,address[,group]>", "A host that has joined a group, by default SSDP's", host)
    .option("--sender <interface,address[,group[,ttl]]>", "A host that keeps sending to a group", host)
    .option("--log", "Print each command that arrives on standard error")
    .optionsGroup("Misbehaviour (a command is a count from 1, a whole line or a /regular expression/):")
    .option("--quirk <names>", "Quirks from the list below", list)
    .option("--latency <ms>", "Add this to each round trip", wholeNumber(0, 60_000))
    .option(
      "--minute <ms>",
      "The length of the revert timer's minute. SIGUSR2 ends it at once",
      wholeNumber(1, 600_000),
    )
    .option("--drop-at <command>", "Drop the connection in place of running it", trigger)
    .option("--drop-after <command>", "Run it, then drop the connection", trigger)
    .option("--hang-at <command>", "Stop answering at it", trigger)
    .option("--reject <command>", "Answer it with `% Invalid input`", trigger)
    .option("--ignore <command>", "Accept it and do nothing", trigger)
    .option("--refuse-logins [after]", "Refuse logins, or those after this many", count)
    .option("--busy-nvram [times]", "Fail every save, or this many", count)
    .action(run);
  const table = Object.entries(quirks).map(([name, meaning]) => `  ${name.padEnd(24)}${meaning}`);
  command.addHelpText("after", `\nQuirks:\n${table.join("\n")}`);
  command.addHelpText("after", "\nWith CROFT_EMULATOR_ENABLE_SECRET set, a login starts in user mode.");
  addExamples(
    command,
    "croft emulator --port 2222 --profile c9300 --username admin --password lab",
    "CROFT_EMULATOR_PASSWORD=lab croft emulator --config core.cfg --quirk syslog,stuck-pager --reject '/pim passive/'",
  );
}
