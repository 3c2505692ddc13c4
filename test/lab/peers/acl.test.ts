import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { expect, onTestFinished, test } from "vitest";
import { ensurePackages } from "../../../lab/packages.ts";
import { programmer } from "../../../lab/switch/forwarding.ts";
import { hostNamespace, hosts, ssdpGroup } from "../../../lab/switch/hosts.ts";
import { labSwitchPackages } from "../../../lab/switch/index.ts";
import { createNamespaces, removeNamespaces } from "../../../lab/switch/namespaces.ts";
import { Snooper } from "../../../lab/switch/snooping.ts";
import { withSession } from "../../../network/ssh/session.ts";
import { verifySwitch } from "../../../network/verify/live.ts";
import { rig, scratchFolder } from "../../network/rig.ts";
import { aclCases, ports } from "./acl-cases.ts";

const count = Number(process.env.CROFT_ACLS ?? 200);
const [server, player] = hosts;

/** Real sockets on the lab's server and player. Gives a function that has them take one step. */
function startHosts(directory) {
  const placed = (host) => ({ ...host, namespace: hostNamespace(directory, host) });
  const plan = { switch: hostNamespace(directory), server: placed(server), player: placed(player), ports };
  const child = spawn("python3", [`${import.meta.dirname}/acl-hosts.py`, JSON.stringify(plan)], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  onTestFinished(() => void child.kill());
  const answers = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return async (step, seconds) => {
    child.stdin.write(`${step} ${seconds}\n`);
    return JSON.parse((await answers.next()).value);
  };
}

/** `pass` means that every trial got through and `fail` that none did. `idle` is right only where some were lost. */
function agrees(status, trials) {
  const through = Object.values(trials);
  return status === "pass"
    ? through.every(Boolean)
    : status === "fail"
      ? !through.some(Boolean)
      : through.includes(false);
}

test(`verify's verdicts are what real packets do, under ${count} seeded sets of ACLs`, async () => {
  await ensurePackages({ ...labSwitchPackages, python3: "python3" });
  const directory = scratchFolder();
  const upnp = { servers: [{ interface: server.interface, address: server.address, ports: [8200] }], clients: [2] };
  const { emulator, intent, apply } = await rig({}, { upnp });
  await apply();
  onTestFinished(() => removeNamespaces(directory));
  await createNamespaces(directory);
  const [program, snooper, step] = [programmer(directory), new Snooper(emulator, directory), startHosts(directory)];

  async function observe(session, patience) {
    await program(emulator.dataPlane());
    await step("join", patience);
    await snooper.poll();
    await program(emulator.dataPlane());
    const trials = await step("send", patience);
    // Both routes stay in the table throughout, as they do for minutes after a fault. That is when a false pass is likeliest.
    for (const host of [server, player])
      emulator.send({ interface: host.interface, group: ssdpGroup, source: host.address });
    return (await verifySwitch(session, intent)).map((check) => ({ ...check, trials: trials[check.check] }));
  }

  const seen: string[] = [];
  await withSession(intent, async (session) => {
    await expect
      .poll(
        async () =>
          (await observe(session, 0.2)).map(({ status, trials }) => status === "pass" && agrees(status, trials)),
        { timeout: 60_000 },
      )
      .toEqual([true, true, true, true]);
    for (const { enter, remove } of aclCases(count)) {
      await emulator.configure(...enter);
      const wrong = (checks) => checks.filter(({ status, trials }) => !agrees(status, trials));
      let checks = await observe(session, 0.03);
      // A busy machine can make a packet late. That is no excuse for a failure whose packets arrived.
      const doubted = wrong(checks).map(({ status }) => status);
      if (doubted.length > 0 && !doubted.includes("fail")) checks = await observe(session, 0.5);
      expect(wrong(checks), enter.join("\n")).toEqual([]);
      seen.push(...checks.map(({ check, status }) => `${check} ${status}`));
      await emulator.configure(...remove);
    }
  });

  const tally = Object.entries(Object.groupBy(seen.sort(), String)).map(([verdict, all]) => [verdict, all.length]);
  console.log(tally.map((entry) => entry.join(": ")).join(", "));
  expect(tally.filter(([, times]) => Number(times) >= count / 50)).toHaveLength(12);
});
