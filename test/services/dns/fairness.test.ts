// One client floods from 127.0.0.1, and another asks from ::1.
import { createSocket } from "node:dgram";
import { expect, test } from "vitest";
import { stopClock } from "./rig/clock.ts";
import { address, ask, never, query, startRig, until } from "./rig/index.ts";

const listen = ["127.0.0.1:0", "[::1]:0"];

test("a client whose new names use up every limit does not keep another from its answer", async () => {
  using _clock = stopClock();
  const respond = ({ name }) => (name.startsWith("flood") ? never() : address(name));
  await using rig = await startRig({ respond, settings: { listen, limits: { queries: 64, perClient: 10 } } });
  await using flooder = createSocket("udp4");
  for (let n = 0; n < 100; n++) flooder.send(query(`flood${n}.example`), rig.server.port, rig.server.host);
  await until(() => rig.status().results.overloaded === 36);
  expect((await ask(rig.addresses[1], "a.example")).data).toEqual(["192.0.2.1"]);
  expect(rig.doh.requests).toHaveLength(11);
  rig.doh.close();
});

test("a client's packets are dropped past its rate, but only while it has company", async () => {
  using clock = stopClock();
  await using rig = await startRig({ settings: { listen, limits: { perSecond: 100 } } });
  await using flooder = createSocket("udp4");
  const flood = async () => {
    const before = rig.status().queries;
    for (let n = 0; n < 50; n++) flooder.send(query("localhost"), rig.server.port, rig.server.host);
    await until(() => rig.status().queries === before + 50);
    return rig.status().results.overloaded;
  };
  expect(await flood()).toBe(0);
  await ask(rig.addresses[1], "localhost");
  await clock.pass(100);
  expect(await flood()).toBe(40);
  expect((await ask(rig.addresses[1], "localhost")).rcode).toBe("NOERROR");
});
