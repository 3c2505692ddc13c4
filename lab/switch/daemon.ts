// The lab switch's own process, which outlives the command that started it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { startEmulator } from "../../network/emulator/index.ts";
import { hosts, ssdpGroup, username } from "./hosts.ts";
import { carryPackets } from "./packets.ts";
import { files, writeRecord } from "./record.ts";

const [directory = "", port = "", traffic = "", options = ""] = process.argv.slice(2);
const { LAB_SWITCH_PASSWORD: password, LAB_SWITCH_ENABLE_SECRET: enableSecret } = process.env;
if (!password) throw new Error("The lab's switch needs LAB_SWITCH_PASSWORD.");
// The hosts' programs inherit this environment.
delete process.env.LAB_SWITCH_PASSWORD;
delete process.env.LAB_SWITCH_ENABLE_SECRET;

const record = { format: 1, pid: process.pid, options } as const;
const changes = new EventTarget();
writeRecord(directory, record);

try {
  const emulator = await startEmulator({
    port: Number(port),
    username,
    password,
    enableSecret,
    hostKey: readFileSync(join(directory, files.hostKey)),
    onChange: () => changes.dispatchEvent(new Event("change")),
  });
  if (traffic === "real") await carryPackets(emulator, changes, directory);
  else {
    for (const host of hosts) {
      emulator.join({ interface: host.interface, group: ssdpGroup, address: host.address });
      emulator.send({ interface: host.interface, group: ssdpGroup, source: host.address });
    }
  }
  writeRecord(directory, { ...record, ready: { port: emulator.port, fingerprint: emulator.fingerprint } });
} catch (error) {
  writeRecord(directory, { ...record, failure: (error as Error).message });
  process.exit(1);
}
