// `node test/release/record.ts CHECKOUT FOLDER` writes down a release's surface, and has it write each stored format.

import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { scratch } from "../support/scratch.ts";
import { envelope, serve, surfaces, upload } from "./surface.ts";
import { describeTypes } from "./types.ts";

const [root, target] = process.argv.slice(2).map((path) => resolve(path));
const save = (name, value) => writeFileSync(join(target, name), `${JSON.stringify(value, null, 1)}\n`);
const load = (path) => import(join(root, path));
mkdirSync(target, { recursive: true });
using data = scratch();
const { folder } = data;

save("types.json", describeTypes(root));
for (const [name, observe] of Object.entries(surfaces))
  writeFileSync(join(target, `${name}.txt`), `${(await observe(root)).join("\n")}\n`);

// The relay's hub is not there, so its readings stay in the outbox.
const stores = { listen: "127.0.0.1:0", dataDir: folder };
const relay = await serve(root, "relay", folder, { ...stores, dweet: { hub: "http://127.0.0.1:1", ...envelope } });
for (const speed of [1, 2, 3]) await fetch(`${relay.url}${upload}&windspeedmph=${speed}`);
await relay.stop();
const hub = await serve(root, "dweet", folder, stores);
for (const count of [1, 2]) await fetch(`${hub.url}/dweet/for/gate?opened=${count}`);
await hub.stop();
const marks = new (await load("services/weather/bridge/marks.ts")).Marks(join(folder, "marks.db"));
marks.set("gate", { fingerprint: "f1", transaction: "t1" });
marks.close();
for (const name of ["outbox.db", "board.db", "history.db", "marks.db"])
  copyFileSync(join(folder, name), join(target, name));

const { readSavedUpload } = await load("services/weather/upload/saved.ts");
copyFileSync(join(root, "docs/reading.schema.json"), join(target, "reading.schema.json"));
save("reading.json", readSavedUpload(`${upload}&rainin=0.1&note=x`, Date.UTC(2026, 0, 4), "m/s"));

process.env.CROFT_STATE = process.env.XDG_STATE_HOME = folder;
const { openLab } = await load("lab/home.ts");
save("lab.json", openLab());

const { startEmulator } = await load("network/emulator/index.ts");
const { applySwitch, switchSchema } = await load("network/index.ts");
const login = { username: "admin", password: "opensesame" };
const emulator = await startEmulator(login);
await emulator.configure("interface Vlan2", "ip pim sparse-mode");
const intent = {
  vlans: [{ id: 30, name: "Guests", address: "192.168.30.1/24" }],
  upnp: { servers: [{ interface: "po1" }], clients: [2, 30], mode: "sparse", rp: "192.168.1.1", boundary: true },
};
const place = { host: "127.0.0.1", port: emulator.port, hostKey: emulator.fingerprint };
const { record, commands, backup } = await applySwitch(switchSchema.parse({ ...login, ...place, ...intent }));
save("switch.json", { intent, commands, record });
writeFileSync(join(target, "backup.cfg"), readFileSync(backup));
await emulator.stop();
