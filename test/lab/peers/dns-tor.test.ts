// The control port of Tor itself, with its network switched off.
import { writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ensurePackages } from "../../../lab/packages.ts";
import { makeCertificate, startRig, until } from "../../services/dns/rig/index.ts";
import { freePort, run, startDaemon } from "./dns-programs.ts";

const password = 'pä"ss word';
const parts = new AsyncDisposableStack();
let port, cookieFile;
let events = "";

beforeAll(async () => {
  await ensurePackages({ tor: "tor" });
  const { folder } = parts.use(await makeCertificate());
  [port, cookieFile] = [await freePort(), join(folder, "Zoë's cookie")];
  const torrc = join(folder, "torrc");
  writeFileSync(torrc, "DisableNetwork 1\nSocksPort 127.0.0.1:auto\nCookieAuthentication 1\n");
  const files = ["-f", torrc, "--defaults-torrc", torrc];
  const hashed = (await run`tor --quiet ${files} --hash-password ${password}`).stdout.trim();
  const options = [
    ...["--DataDirectory", join(folder, "data"), "--CookieAuthFile", cookieFile],
    ...["--ControlPort", `127.0.0.1:${port}`, "--HashedControlPassword", hashed],
  ];
  parts.use(await startDaemon(["tor", ...files, ...options], "Opened Control listener"));

  const observer = connect(port, "127.0.0.1").on("data", (text) => (events += text));
  parts.defer(() => void observer.destroy());
  observer.write(`AUTHENTICATE ${Buffer.from(password).toString("hex")}\r\nSETEVENTS SIGNAL\r\n`);
  await until(() => events === "250 OK\r\n250 OK\r\n");
});
afterAll(() => parts.disposeAsync());

const withLogin = (login) => startRig({ tor: true, settings: { control: { address: `127.0.0.1:${port}`, ...login } } });

test.for<any>([
  ["a password", () => ({ password })],
  ["SAFECOOKIE, with the file that Tor names", () => ({})],
  ["SAFECOOKIE, with the file given", () => ({ cookieFile })],
])("Tor acts on NEWNYM after %s", async ([, login]) => {
  await using rig = await withLogin(login());
  events = "";
  await rig.rotate();
  await until(() => events.includes("650 SIGNAL NEWNYM"), 60_000);
  expect(rig.status().tor).toMatchObject({ controlProblem: null, bootstrapPercent: 0, rotations: 1 });
});

test("Tor's refusal of a wrong password is shown", async () => {
  await using rig = await withLogin({ password: "wrong" });
  expect(await until(() => rig.status().tor?.controlProblem)).toContain('Tor says "515 Authentication failed');
});
