import { expect, test } from "vitest";
import { driftSwitch, restoreSwitch, verifySwitch, withSession } from "../../../network/index.ts";
import { rig } from "../rig.ts";

const nas = { interface: "Po1", address: "192.168.1.3", ports: [8200] };
const upnp = { servers: [nas], clients: [2, 6], isolate: true };

test("every leg passes the ACLs, which follow the intent, are mended after an edit, and leave no trace", async () => {
  const { emulator, intent, apply, running, backupDir } = await rig({}, { upnp });
  const before = running();
  const rulings = async () =>
    new Set(
      (await withSession(intent, (session) => verifySwitch(session, intent))).flatMap(({ legs }) =>
        legs.map(({ ruling }) => ruling),
      ),
    );

  const elsewhere = await apply({}, { upnp: { ...upnp, servers: [{ ...nas, ports: [8096] }] } });
  expect(await rulings()).toEqual(new Set(["permit", "deny"]));
  const moved = await apply({ record: elsewhere.record });
  expect(await rulings()).toEqual(new Set(["permit"]));
  const isolated = running();
  expect(isolated.join()).not.toContain("8096");

  await emulator.configure("ip access-list extended CROFT-ISOLATE-Vlan2", "5 permit tcp any any eq 22");
  expect((await driftSwitch(intent)).drift).toMatchObject([{ where: expect.stringContaining("CROFT-ISOLATE-Vlan2") }]);
  const { record } = await apply({ record: moved.record });
  expect(running()).toEqual(isolated);

  await restoreSwitch(intent, record, { backupDir });
  expect(running()).toEqual(before);
});

test("an apply sends nothing to a switch where a client VLAN has someone else's ACL", async () => {
  const { emulator, apply, running } = await rig({}, { upnp });
  await emulator.configure("access-list 101 permit ip any any", "interface Vlan6", "ip access-group 101 in");
  const before = running();
  await expect(apply()).rejects.toThrow(/Vlan6 already has the inbound ACL 101.*host 192.168.1.3 eq 8200/s);
  expect(running()).toEqual(before);
});
