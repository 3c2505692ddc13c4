// The generated workflow's drift job on a new runner: no Pulumi yet, and each secret that was never set is empty.
import { join } from "node:path";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { croft } from "../support/croft.ts";
import { workplace } from "./site-fixtures.ts";

/** npm's real launcher runs. The script that it downloads is as talkative as Pulumi's, and installs a CLI that complains. */
function installScript(complaint) {
  return `PATH=/usr/bin:/bin; echo "=== Installing Pulumi ==="; mkdir -p "$3/bin"; cat >"$3/bin/pulumi" <<'END'
#!/bin/sh
[ "$1" = version ] && echo v3.277.0 && exit
${complaint ? `echo "error: ${complaint}" >&2; exit 1` : `echo '{"version": 3, "deployment": {}}'`}
END
chmod +x "$3/bin/pulumi"`;
}

function firstDrift(complaint?) {
  const { folder, env } = workplace({
    "Pulumi.yaml": "name: p\n",
    "Pulumi.home.yaml": stringify({ config: { "croft:tor": {} } }),
    "../download.cjs": `globalThis.fetch = async () => new Response(${JSON.stringify(installScript(complaint))});`,
  });
  const runner = { GITHUB_ACTIONS: "true", PULUMI_CONFIG_PASSPHRASE: "", PULUMI_ACCESS_TOKEN: "" };
  const NODE_OPTIONS = `--require ${join(env.HOME, "download.cjs")}`;
  return croft(["drift", "--stack", "home"], { cwd: folder, env: { ...env, ...runner, NODE_OPTIONS } });
}

test("Pulumi's download is not taken for its answer", async () => {
  const { stdout, stderr } = await firstDrift();
  expect([stderr, stdout]).toEqual(["", expect.stringContaining("croft-home-tor: 1 difference")]);
});

// The complaints are those of Pulumi 3.277.
test.for([
  ["incorrect passphrase", /PULUMI_CONFIG_PASSPHRASE, which is empty.*repository secret/],
  ["PULUMI_ACCESS_TOKEN must be set for login during non-interactive CLI sessions", /token.*repository secret/],
  ["no stack named 'home' found", /no state for that stack/],
] as const)("names what is missing when Pulumi says: %s", async ([complaint, advice]) => {
  expect((await firstDrift(complaint)).stderr).toMatch(advice);
});
