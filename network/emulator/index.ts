import type { Dialog } from "./commands/context.ts";
import { Device } from "./device.ts";
import { type Answer, FaultPlan, type Faults } from "./faults.ts";
import { type DataPlane, describeDataPlane, type PacketFilter } from "./multicast/data-plane.ts";
import type { Listener, Sender } from "./multicast/traffic.ts";
import type { EmulatorOptions } from "./options.ts";
import { Shell } from "./shell.ts";
import { listen, type SshServer } from "./ssh/server.ts";

export type { FilterRule } from "./config/access-lists.ts";
export type { Endpoint, PacketMatch } from "./config/rule.ts";
export { type Licence, licences, type ProfileName, profiles } from "./profiles.ts";
export { type Quirk, quirks } from "./quirks.ts";
export { generateHostKey } from "./ssh/host-key.ts";
export type { Answer, DataPlane, EmulatorOptions, Faults, Listener, PacketFilter, Sender };

export interface Emulator extends SshServer {
  /** The last 10,000 commands that came over SSH, with secrets masked. */
  readonly commands: readonly string[];
  runningConfig(): string;
  startupConfig(): string;
  /** Runs commands at the console, where no fault applies and nothing is logged. Resolves to their output. */
  run(...commands: string[]): Promise<string>;
  /** The same in configuration mode. Rejects if the switch refuses a line. */
  configure(...lines: string[]): Promise<void>;
  join(listener: Listener): void;
  leave(listener: Listener): void;
  send(sender: Sender): void;
  silence(sender: Sender): void;
  dataPlane(): DataPlane;
  /** Replaces the faults, and counts commands from 1 again. With none, the switch is healthy. */
  inject(faults?: Faults): void;
  revertPending(): boolean;
  /** Lets a pending revert timer run out now. Returns whether there was one. */
  fireRevertTimer(): boolean;
}

const refusal =
  /^(%(?! Access VLAN| Interface | Removing | You already)|ERROR|BGP is|Bad mask|Command |Not a valid|Invalid |Must delete|VTP VLAN)/m;

/** The console agrees to each question, and waits for nothing. A banner's text follows its command, after line breaks. */
function openConsole(device: Device): (entry: string) => Promise<string> {
  let printed = "";
  let text: string[] = [];
  const dialog: Dialog = {
    print: (text) => {
      printed += text;
    },
    ask: async (question) => text.shift() ?? (question.includes("[yes/no]") ? "yes" : ""),
    pause: async () => {},
  };
  const shell = new Shell(device, dialog, 15);
  return async (entry) => {
    const [line = "", ...rest] = entry.split("\n");
    [printed, text] = ["", rest];
    const output = await shell.execute(line);
    return printed + output;
  };
}

/** Starts a Cisco Catalyst behind a real SSH server. */
export async function startEmulator(options: EmulatorOptions): Promise<Emulator> {
  const device = new Device(options);
  const { traffic } = device;
  const server = await listen(device);
  return {
    ...server,
    commands: device.commands,
    runningConfig: () => device.config.running(),
    startupConfig: () => device.startup,
    async run(...commands): Promise<string> {
      const execute = openConsole(device);
      const outputs: string[] = [];
      for (const command of commands) outputs.push(await execute(command));
      return outputs.filter(Boolean).join("\n");
    },
    async configure(...lines): Promise<void> {
      const execute = openConsole(device);
      for (const line of ["configure terminal", ...lines]) {
        const output = await execute(line);
        if (refusal.test(output))
          throw new Error(`The switch refused "${line}": ${output.replace(/^ *\^/, "").trim()}`);
      }
    },
    join: (listener) => device.change(() => traffic.join(listener)),
    leave: (listener) => device.change(() => traffic.leave(listener)),
    send: (sender) => device.change(() => traffic.send(sender, (flow) => device.router.outgoing(flow).length > 0)),
    silence: (sender) => device.change(() => traffic.silence(sender)),
    dataPlane: () => describeDataPlane(device.root, device.router),
    inject(faults): void {
      device.faults = new FaultPlan(faults);
    },
    revertPending: () => device.archive.pending !== undefined,
    fireRevertTimer: () => device.expireRevertTimer(),
    stop(): Promise<void> {
      device.archive.disarm();
      return server.stop();
    },
  };
}
