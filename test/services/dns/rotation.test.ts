import { randomBytes } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { startControlPort } from "./rig/control-port.ts";
import { address, makeCertificate, startRig, until } from "./rig/index.ts";
import { startLoad } from "./rig/load.ts";

const usersOf = (streams) => streams.map(({ user }) => user);

describe.concurrent("a rotation", () => {
  test.for([false, true])("under load moves to new circuits and loses nothing (HTTP/1.1 only: %s)", async (http1) => {
    await using rig = await startRig({ tor: true, upstreams: [{ http1 }], settings: { circuits: 2 } });
    await using load = startLoad(rig.server);
    for (const round of [1, 2]) {
      const answered = load.outcomes.length;
      await until(() => load.outcomes.length > answered + 20);
      const old = [...rig.socks.streams];
      await rig.rotate();
      await rig.ask(`after${round}.example`);
      for (const request of rig.doh.requestsFor(`after${round}.example`)) {
        expect(usersOf(old)).not.toContain(rig.socks.carrierOf(request).user);
      }
      await until(() => old.every(({ open }) => !open));
    }
    expect(new Set(await load.stop())).toEqual(new Set(["NOERROR"]));
    expect(new Set(rig.doh.handshakes.map(({ resumed }) => resumed))).toEqual(new Set([false]));
    expect(rig.status().tor).toMatchObject({ rotations: 2, lastRotation: expect.stringMatching(/^\d{4}-/) });
  });

  test("lets a query finish on its old circuit", async () => {
    const gate = Promise.withResolvers<void>();
    const respond = ({ name }) => gate.promise.then(() => address(name));
    await using rig = await startRig({ tor: true, respond, settings: { hedgePercent: 0 } });
    const answer = rig.ask("a.example");
    const carrier = rig.socks.carrierOf(await until(() => rig.doh.requests[0]));
    const others = rig.socks.streams.filter((stream) => stream !== carrier);
    await rig.rotate();
    await until(() => others.every(({ open }) => !open));
    gate.resolve();
    expect((await answer).data).toEqual(["192.0.2.1"]);
    expect(rig.doh.requests).toHaveLength(1);
  });

  test("keeps the old circuits until Tor can build a new one", async () => {
    await using rig = await startRig({ tor: true });
    const old = [...rig.socks.streams];
    rig.socks.refusing = true;
    await rig.rotate();
    expect(rig.logged.map(({ msg }) => msg)).toContainEqual(expect.stringContaining("rotation waits"));
    expect((await rig.ask("a.example")).data).toEqual(["192.0.2.1"]);
    rig.socks.refusing = false;
    await until(() => old.every(({ open }) => !open));
  });

  test("comes by itself on its schedule", async () => {
    await using rig = await startRig({ tor: true, settings: { unchecked: { rotateSeconds: 0.5 }, circuits: 1 } });
    await until(() => rig.status().tor!.rotations >= 2);
    expect(new Set(usersOf(rig.socks.streams)).size).toBeGreaterThan(2);
  });
});

describe.concurrent("Tor's control port", () => {
  const withControl = (port, login) =>
    startRig({ tor: true, settings: { control: { address: port.address, ...login } } });
  const problemOf = (rig) => until(() => rig.status().tor.controlProblem);

  test("gets NEWNYM after a password, which cannot break out of its command", async () => {
    const password = 'pä"ss\r\nSIGNAL HALT';
    using port = await startControlPort({ password });
    await using rig = await withControl(port, { password });
    await rig.rotate();
    expect(port.signals).toEqual(["NEWNYM"]);
    expect(await rig.metric("tor_bootstrap_percent")).toBe(85);
  });

  test.for([true, false])("gets NEWNYM after SAFECOOKIE, and never the cookie (file given: %s)", async (given) => {
    using scratch = await makeCertificate();
    const [cookie, cookieFile] = [randomBytes(32), join(scratch.folder, "cookie")];
    writeFileSync(cookieFile, cookie);
    using port = await startControlPort({ cookie, cookieFile });
    await using rig = await withControl(port, given ? { cookieFile } : {});
    await rig.rotate();
    expect(port.signals).toEqual(["NEWNYM"]);
    expect(port.lines.join().toLowerCase()).not.toContain(cookie.toString("hex"));
  });

  test.for<any>([
    ["is another Tor's", randomBytes(32), /does not know the cookie/],
    ["is no cookie", "text", /not a cookie of 32 bytes/],
    ["is missing", undefined, /cannot be read \(ENOENT\)/],
  ])("gets no proof from a cookie file that %s", async ([, content, problem]) => {
    using scratch = await makeCertificate();
    const cookieFile = join(scratch.folder, "cookie");
    if (content) writeFileSync(cookieFile, content);
    using port = await startControlPort({ cookie: randomBytes(32), cookieFile });
    await using rig = await withControl(port, { cookieFile });
    expect(await problemOf(rig)).toMatch(problem);
    expect(port.lines.join()).not.toContain("AUTHENTICATE");
  });

  test("that refuses the password does not stop a rotation, or get the password logged", async () => {
    using port = await startControlPort({ password: "right" });
    await using rig = await withControl(port, { password: "hunter2" });
    expect(await problemOf(rig)).toContain('Tor says "515 Authentication failed"');
    await rig.rotate();
    expect(rig.status().tor?.rotations).toBe(1);
    expect(JSON.stringify([rig.logged, rig.status()])).not.toMatch(/hunter2|68756e74657232/);
  });

  test("that wants a password says how to give one", async () => {
    using port = await startControlPort({ password: "right" });
    await using rig = await withControl(port, {});
    expect(await problemOf(rig)).toContain("Set CROFT_DNS_CONTROL_PASSWORD");
  });

  test("is found again after Tor restarts", async () => {
    using port = await startControlPort({ password: "right" });
    await using rig = await withControl(port, { password: "right" });
    port.close();
    await problemOf(rig);
    using restarted = await startControlPort({ password: "right", port: port.port });
    await rig.rotate();
    expect(restarted.signals).toEqual(["NEWNYM"]);
    await until(() => rig.status().tor?.controlProblem === null);
  });
});
