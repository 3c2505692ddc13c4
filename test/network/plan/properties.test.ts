// The emulator, which shares no code with the planner, is the judge of what the commands do.
import fc from "fast-check";
import { expect, it, vi } from "vitest";
import { generateHostKey, startEmulator } from "../../../network/emulator/index.ts";
import { deriveIntent, driftOf, parseSavedState, planFor, switchSchema } from "../../../network/index.ts";
import { linesOf } from "../rig.ts";

vi.setConfig({ testTimeout: 180_000 });

const hostKey = generateHostKey();
const standing = [2, 6, 10, 11];
const fresh = [30, 31, 32];
const maybe = (...values) => fc.constantFrom(undefined, ...values);

const switches = fc.record({
  profile: fc.constantFrom("c3750", "c9300"),
  quirks: fc.subarray(["vtp-server"]),
  routing: fc.boolean(),
  bareSvi: fc.boolean(),
  svis: fc.tuple(
    ...standing.map(() =>
      fc.record({
        pim: maybe("passive", "dense-mode", "sparse-mode", "sparse-dense-mode"),
        name: maybe("old"),
        lines: fc.subarray(["description ip pim passive", "ip helper-address 10.9.9.9", "no ip redirects"]),
      }),
    ),
  ),
});

const intents = fc
  .record({
    servers: fc.subarray(["Po1", ...standing, ...fresh], { minLength: 1 }),
    clients: fc.subarray([...standing, ...fresh], { minLength: 1 }),
    mode: fc.constantFrom("sparse-dense", "dense", "sparse"),
    rp: fc.constantFrom("192.168.1.1", "192.168.2.1"),
    boundary: fc.boolean(),
    boundaryAcl: fc.constantFrom(19, 20),
    named: fc.subarray([...standing, ...fresh]),
    host: fc.constantFrom(1, 254),
  })
  .map(({ servers, rp, named, host, ...upnp }) => {
    const created = fresh.filter((id) => servers.includes(id) || upnp.clients.includes(id));
    return switchSchema.parse({
      upnp: {
        ...upnp,
        servers: servers.map((name) => ({ interface: name })),
        rp: upnp.mode === "sparse" ? rp : undefined,
      },
      vlans: [...new Set([...created, ...named])].map((id) => ({
        id,
        name: named.includes(id) ? `room${id}` : undefined,
        address: created.includes(id) ? `192.168.${id}.${host}/24` : undefined,
      })),
    });
  });

async function onSwitch({ profile, quirks, routing, bareSvi, svis }, work) {
  const emulator = await startEmulator({ username: "admin", password: "sesame", profile, quirks, hostKey });
  try {
    if (routing) await emulator.configure(`ip multicast-routing${profile === "c3750" ? " distributed" : ""}`);
    if (bareSvi) await emulator.configure("interface Vlan32", "no shutdown");
    for (const [at, { pim, name, lines }] of svis.entries()) {
      const id = standing[at];
      await emulator.configure(`vlan ${id}`, ...(name ? [`name ${name}${id}`] : []), "exit");
      const own = [
        `ip address 192.168.${id}.1 255.255.255.0`,
        "no shutdown",
        ...lines,
        ...(pim ? [`ip pim ${pim}`] : []),
      ];
      await emulator.configure(`interface Vlan${id}`, ...own);
    }
    const vlans = () => emulator.run("show vlan brief");
    await work({
      enter: (commands) => emulator.configure(...commands, "end"),
      state: async () =>
        parseSavedState(`sw#show vlan brief\n${await vlans()}\nsw#show run\n${emulator.runningConfig()}`),
      snapshot: async () => [...linesOf(emulator.runningConfig()), await vlans()],
      lines: () => linesOf(emulator.runningConfig()),
    });
  } finally {
    await emulator.stop();
  }
}

const holds = (arbitrary, work) =>
  fc.assert(
    fc.asyncProperty(switches, arbitrary, (model, value) => onSwitch(model, (device) => work(device, value))),
    { numRuns: 40 },
  );

/** Each line that no intent can touch, with the heading that it stands under. */
function unmanaged(lines) {
  let heading = "";
  return lines.flatMap((line) => {
    if (!line.startsWith(" ")) heading = line;
    const ours =
      /^(?:vlan \d|interface Vlan3\d|ip multicast-routing|ip pim rp-|(?:ip )?access-list (?:standard )?(?:19|20))/;
    return ours.test(heading) || /^ ip (?:pim|multicast boundary) /.test(line) ? [] : [`${heading}: ${line}`];
  });
}

it("a second plan is empty, and other lines are untouched", () =>
  holds(intents, async ({ enter, state, lines }, intent) => {
    const before = lines();
    await enter(planFor(intent, await state()).commands);
    expect(planFor(intent, await state()).commands).toEqual([]);
    expect(driftOf(intent, await state()).drift).toEqual([]);
    expect(unmanaged(lines())).toEqual(unmanaged(before));
  }));

it("apply and then rollback gives the original", () =>
  holds(intents, async ({ enter, state, snapshot }, intent) => {
    const before = await snapshot();
    const { commands, rollback } = planFor(intent, await state());
    await enter(commands);
    await enter(rollback);
    expect(await snapshot()).toEqual(before);
  }));

it("after any series of intents, the record leads back to the original", () =>
  holds(fc.array(intents, { minLength: 2, maxLength: 3 }), async ({ enter, state, snapshot }, series) => {
    const before = await snapshot();
    let record: unknown;
    for (const intent of [...series, switchSchema.parse({})]) {
      const earlier = await snapshot();
      const plan = planFor(intent, await state(), record);
      await enter(plan.commands);
      await enter(plan.rollback);
      expect(await snapshot()).toEqual(earlier);
      await enter(plan.commands);
      record = JSON.parse(JSON.stringify(plan.record, (_, value) => value ?? undefined));
      expect(planFor(intent, await state(), record).commands).toEqual([]);
    }
    expect(await snapshot()).toEqual(before);
    expect(record).toEqual({ format: 2, changes: [] });
  }));

it("an intent derived from a configured switch has an empty plan", () =>
  holds(intents, async ({ enter, state }, intent) => {
    await enter(planFor(intent, await state()).commands);
    const derived = switchSchema.parse(deriveIntent((await state()).running));
    expect(derived.upnp).toBeDefined();
    expect(planFor(derived, await state()).commands).toEqual([]);
  }));
