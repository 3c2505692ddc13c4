import { readFileSync } from "node:fs";
import { afterAll, beforeAll, expect, it, vi } from "vitest";
import { Rig, until } from "../../services/weather/rig.ts";
import { account, startBroker } from "../peers/weather-broker.ts";
import { addresses, docker, ensureLab, inLab, plan, secure, stateFile, withStack } from "../support/lab.ts";

// The site is deployed twice, which takes minutes on a busy machine.
vi.setConfig({ testTimeout: 1_200_000 });

const rig = new Rig();
beforeAll(ensureLab);
afterAll(rig.clear);

it("the stack delivers to an existing cluster over TLS and SASL, and keeps its password secret", async () => {
  const { relay } = addresses();
  const broker = await startBroker(rig, { run: inLab, host: plan.gateway });
  const sasl = { username: account.username, password: await secure(account.password) };
  const kafka = { brokers: [broker.secure], ca: broker.ca, sasl, partitions: 2 };

  await withStack({ "croft:kafka": kafka }, async (up) => {
    expect(await docker("ps", "--format", "{{.Names}}")).not.toContain("kafka");
    const simulate = ["croft", "weather", "simulate", "--relay", relay, "--prefix", "elsewhere_", "--count", "1"];
    expect((await inLab(simulate)).stdout).toContain("1 acknowledged");

    const kcat = async (...flags) => (await inLab(["kcat", "-b", broker.plain, "-t", "pws_metrics", ...flags])).stdout;
    await until("the reading", async () => (await kcat("-C", "-e", "-f", "%k\\n")).includes("elsewhere_0\n"), 120_000);
    expect(await kcat("-L")).toContain("with 2 partitions");

    const log = await inLab(["docker", "logs", "croft-lab-relay"]);
    for (const text of [
      up.stdall,
      log.stdall,
      await docker("inspect", "croft-lab-relay"),
      readFileSync(stateFile, "utf8"),
    ]) {
      expect(text).toContain("relay");
      expect(text).not.toContain(account.password);
    }
  });
});
