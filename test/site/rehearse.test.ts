import { expect, test } from "vitest";
import { switchSchema } from "../../network/intent/schema.ts";
import { parseSavedState } from "../../network/ios/state.ts";
import { planFor } from "../../network/plan/plan.ts";
import { rehearse } from "../../site/rehearsal.ts";
import { emulatedSwitch } from "./site-fixtures.ts";

const upnp = { servers: [{ interface: "po1", address: "192.168.1.3" }], clients: [2, 6] };

test.each([
  ["c3750", "ip multicast-routing distributed"],
  ["c9300", "ip multicast-routing"],
])("rehearses on a copy of a %s, and leaves the switch itself alone", async (profile, first) => {
  const { emulator, login } = await emulatedSwitch({ profile });
  const result = await rehearse(switchSchema.parse({ ...login, upnp }), parseSavedState(emulator.runningConfig()));
  expect([result.commands[0], result.flows, result.failures]).toEqual([first, 4, []]);
  expect(emulator.commands).toEqual([]);
});

test("fails where the intent applies and UPnP still would not work", async () => {
  const { emulator } = await emulatedSwitch();
  await emulator.configure("access-list 7 deny any", "interface Vlan6", "ip multicast boundary 7");
  const { failures } = await rehearse(switchSchema.parse({ upnp }), parseSavedState(emulator.runningConfig()));
  expect(failures).toEqual([
    expect.stringMatching(/^announce .*Vlan6.*boundary/),
    expect.stringMatching(/^search Vlan6/),
  ]);
});

test("refuses an intent that names what the switch lacks", async () => {
  await expect(rehearse(switchSchema.parse({ upnp: { ...upnp, clients: [9] } }), undefined)).rejects.toThrow(
    "Vlan9 is not on the switch",
  );
});

test.each([
  ["an ISR", (text) => text.replace(/^ip routing\r?$/m, "license udi pid ISR4331/K9 sn X"), 6],
  ["a Catalyst 4500-X", (text) => text.replace(/^ip routing\r?$/m, "license udi pid WS-C4500X-16 sn X"), 6],
  ["a BVI", (text) => text.replace("interface Vlan6", "interface BVI2"), "BVI2"],
])("agrees with the plan on %s", async (_, edit, client) => {
  const { emulator } = await emulatedSwitch();
  const saved = parseSavedState(edit(emulator.runningConfig().replace(/^switch 1 .*$/m, "!")));
  const intent = switchSchema.parse({ upnp: { ...upnp, clients: [client] } });
  expect(await rehearse(intent, saved)).toEqual({ commands: planFor(intent, saved).commands, flows: 2, failures: [] });
});
