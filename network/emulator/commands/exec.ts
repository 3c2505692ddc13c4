import { deflateSync } from "node:zlib";
import { archiveSettings, nothingPending } from "../show/system.ts";
import { type Commands, type Context, enter, InvalidInput, type Output } from "./context.ts";
import { privilegedShow, userShow } from "./show.ts";

export const unauthorized = "Command authorization failed.\n";

const welcome = "Enter configuration commands, one per line.  End with CNTL/Z.";

const lockNotice =
  "Configuration mode locked exclusively. The lock will be cleared once you exit out of configuration mode using end/exit";

function configure(context: Context): string {
  context.levels = [];
  enter(context, "config");
  return context.device.quirks.has("lock-notice") ? `${lockNotice}\n\n${welcome}` : welcome;
}

async function enable(context: Context): Promise<Output> {
  const { device, dialog } = context;
  const { enableSecret } = device.options;
  if (context.privilege === 15) return;
  if (device.quirks.has("unprivileged")) return "% Error in authentication.\n";
  const question = device.quirks.has("passcode") ? "Passcode: " : "Password: ";
  for (let attempt = 0; attempt < 3; attempt++) {
    if (enableSecret === undefined || (await dialog.ask(question, "secret")) === enableSecret) {
      context.privilege = 15;
      return;
    }
  }
  return "% Bad secrets\n";
}

async function save({ device, dialog }: Context): Promise<Output> {
  const { quirks } = device;
  const declines = async (question: string): Promise<boolean> => !/^y?$/i.test(await dialog.ask(question, "key"));
  if (quirks.has("save-confirm")) {
    dialog.print("Warning: Attempting to overwrite an NVRAM configuration previously written\n");
    dialog.print("by a different version of the system image.\n");
    if (await declines("Overwrite the previous NVRAM configuration?[confirm]")) return;
  }
  if (quirks.has("save-unknown-question") && (await declines("Erase flash: before writing? [confirm]"))) return;
  if (device.faults.onSave()) return "startup-config file open failed (Device or resource busy)";
  dialog.print("Building configuration...\n");
  if (quirks.has("slow-flash")) await dialog.pause(25);
  device.startup = device.config.saved(device.profile.nvramBytes);
  if (!quirks.has("compressed-save") && !device.root.find("service compress-config")) return "[OK]";
  return `Compressed configuration from ${device.startup.length} bytes to ${deflateSync(device.startup).length} bytes[OK]`;
}

async function configureWithTimer(context: Context, minutes: number): Promise<Output> {
  const { device, dialog } = context;
  const settings = archiveSettings(device);
  if (device.quirks.has("standby")) return "Config mode cannot be entered during Standby initialization";
  if (!settings) return "%Turn config archive on before using Rollback Confirmed Change";
  if (device.archive.pending) return "%Rollback Confirmed Change is already activated on a config";
  const file = device.archive.store(settings.path, settings.maximum);
  device.archive.arm({ file, minutes, config: device.config.running(), user: device.options.username });
  dialog.print(`Rollback Confirmed Change: Backing up current running config to ${file}\n\n`);
  if (device.quirks.has("slow-flash")) await dialog.pause(6);
  return configure(context);
}

export const userCommands: Commands = {
  ...userShow,
  "enable [<15-15>]": enable,
  disable: (context) => {
    context.privilege = 1;
  },
  "(exit|logout|quit)": (context) => {
    context.ended = true;
  },
  "terminal length <0-512>": (context, { values }) => {
    const { quirks } = context.device;
    if (quirks.has("stuck-pager")) return unauthorized;
    if (quirks.has("late-terminal-length") && context.privilege < 15) throw new InvalidInput(2);
    context.length = Number(values[0]);
    return;
  },
  "terminal width <0-512>": (context, { values }) => {
    if (!context.device.quirks.has("narrow-terminal")) context.width = Number(values[0]);
  },
  "terminal [no] monitor": () => {},
  "terminal [no] exec prompt timestamp": (context, { words }) => {
    context.timestamps = words[1] !== "no";
  },
};

export const privilegedCommands: Commands = {
  ...userCommands,
  ...privilegedShow,
  "configure terminal": configure,
  "configure terminal revert timer <1-120>": (context, { values }) => configureWithTimer(context, Number(values[0])),
  "configure confirm": ({ device }) => (device.archive.disarm() ? undefined : nothingPending),
  "configure revert now": async ({ device, dialog }) => {
    if (device.archive.pending && device.quirks.has("slow-flash")) await dialog.pause(11);
    return device.revert() ?? nothingPending;
  },
  "configure revert timer <1-120>": ({ device: { archive } }, { values }) =>
    archive.pending ? archive.arm({ ...archive.pending, minutes: Number(values[0]) }) : nothingPending,
  "archive config": ({ device }) => {
    const settings = archiveSettings(device);
    if (!settings) return " Archive feature not enabled";
    device.archive.store(settings.path, settings.maximum);
    return;
  },
  "clear ip mroute (*|A.B.C.D)": ({ device }, { values }) => device.change(() => device.traffic.clear(values[0])),
  "write [memory]": save,
  "(write terminal|more system:running-config)": ({ device }) => device.config.running(),
  "copy running-config startup-config": async (context) => {
    const quiet = context.device.root.find("file prompt quiet");
    const name = quiet ? "" : (await context.dialog.ask("Destination filename [startup-config]? ")).trim();
    return name === "" || name === "startup-config"
      ? save(context)
      : `%Error opening nvram:${name} (Permission denied)`;
  },
};
