import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { planSwitch, switchesSchema } from "../../network/index.ts";
import { rig, scratchFolder } from "../network/rig.ts";
import { checkout, croft } from "../support/croft.ts";

const firstYaml = (page) => /```yaml\n(.*?)```/s.exec(page)![1];

test("docs/switches.md shows what the commands print (to write it again: npx vitest run switches-page --update)", async () => {
  const file = `${checkout}docs/switches.md`;
  const page = readFileSync(file, "utf8");
  const { emulator } = await rig({ profile: "c3750" });
  const cwd = scratchFolder();
  const intent = firstYaml(page).replace("2222", `${emulator.port}`).replace("SHA256:…", emulator.fingerprint);
  writeFileSync(`${cwd}/switches.yaml`, intent);
  const env = { ...process.env, CORE_PASSWORD: "sesame", XDG_STATE_HOME: cwd, NO_COLOR: "1", FORCE_COLOR: undefined };

  const parts = page.split(/(?<=```console\n)(.*?)(?=```)/s);
  const statuses: unknown[] = [];
  for (let at = 1; at < parts.length; at += 2) {
    let session = "";
    for (const [typed, words] of parts[at].matchAll(/^\$ croft (.*)\n/gm)) {
      const { stdall, exitCode } = await croft(words.split(" "), { cwd, env });
      session += typed + stdall.replace(/\S+\.cfg$/m, "~/.local/state/croft/backups/127.0.0.1_2222/….cfg");
      statuses.push(exitCode);
    }
    parts[at] = session;
  }
  expect(statuses).toEqual([2, 0, 0, 0]);
  await expect(parts.join("")).toMatchFileSnapshot(file);
}, 120_000);

test("the example in docs/switch-intent.md is applied, and then plans nothing", async () => {
  const { core } = switchesSchema.parse(
    parse(firstYaml(readFileSync(`${checkout}docs/switch-intent.md`, "utf8"))).switches,
  );
  const { vlans, ports, config, own, upnp } = core;
  const { apply, intent } = await rig({}, { vlans, ports, config, own, upnp, secrets: { monitoring: "Tr0ub4dor" } });
  expect(await apply()).toMatchObject({ save: "saved" });
  expect((await planSwitch(intent)).commands).toEqual([]);
});
