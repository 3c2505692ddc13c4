import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { $ } from "zx";
import { fillTemplate } from "../../files/templates.ts";
import type { Emulator } from "../../network/emulator/index.ts";
import { until } from "../run.ts";
import { programmer } from "./forwarding.ts";
import { type Host, hostNamespace, hosts, ssdpGroup, within } from "./hosts.ts";
import { createNamespaces } from "./namespaces.ts";
import { files, program } from "./record.ts";
import { Snooper } from "./snooping.ts";
import { toneFile } from "./tone.ts";

const pollMs = 1000;

function hostCommand(host: Host, directory: string): string[] {
  if (host.role === "player") return [process.execPath, program("player"), host.address];
  const home = join(directory, files.minidlna);
  mkdirSync(join(home, "media"), { recursive: true });
  writeFileSync(join(home, "media", "tone.wav"), toneFile());
  writeFileSync(join(home, "minidlna.conf"), fillTemplate("emulator/lab/minidlna.conf", { home }));
  return ["minidlnad", "-S", "-f", join(home, "minidlna.conf"), "-P", join(home, "pid")];
}

/**
 * Puts real hosts behind the emulator, and resolves once it has heard from them all. `changes` says when the
 * emulator's state may have changed. A later failure is left to end the process, so that it is never silently wrong.
 */
export async function carryPackets(emulator: Emulator, changes: EventTarget, directory: string): Promise<void> {
  await createNamespaces(directory);
  const programKernel = programmer(directory);
  let programming = programKernel(emulator.dataPlane());
  changes.addEventListener("change", () => {
    programming = programming.then(() => programKernel(emulator.dataPlane()));
  });
  await programming;

  for (const host of hosts) {
    const command = [...within(hostNamespace(directory, host)), ...hostCommand(host, directory)];
    void $({ stdio: ["ignore", "inherit", "inherit"], nothrow: true })`exec ${command}`;
  }
  const snooper = new Snooper(emulator, directory);
  await until("the lab's hosts to join SSDP's group and send to it", 60, async () => {
    await snooper.poll();
    return snooper.hasHeardAll(ssdpGroup);
  });
  void keepPolling(snooper);
}

async function keepPolling(snooper: Snooper): Promise<never> {
  for (;;) {
    await sleep(pollMs);
    await snooper.poll();
  }
}
