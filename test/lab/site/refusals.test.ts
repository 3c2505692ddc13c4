import { once } from "node:events";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { docker, editStack, ensureLab, inLab, pulumi, pulumiUp } from "../support/lab.ts";

beforeAll(ensureLab);

const containers = () => docker("ps", "--quiet", "--filter", "label=croft.stack=lab");

/** What a `pulumi up` prints that fails on these changes. */
async function refusal(changes) {
  const restore = editStack(changes);
  try {
    const { exitCode, stdall } = await pulumi("up", "--yes", "--skip-preview");
    expect(exitCode, stdall).not.toBe(0);
    expect(stdall).not.toMatch(/^\s+at .*:\d+:\d+\)?$/m);
    return stdall;
  } finally {
    restore();
  }
}

test("a misspelt key is refused with its file, its line and the nearest key, and nothing changes", async () => {
  const before = await containers();
  const output = await refusal({ "croft:dns.circuts": 2, "croft:relay.memoryMb": 300 });
  expect(output).toMatch(/Pulumi\.lab\.yaml:\d+.*circuts.*"circuits"/);
  expect(await containers()).toBe(before);
});

test("an engine that is out of reach is named", async () => {
  const output = await refusal({ "croft:docker.host": "unix:///nowhere/docker.sock" });
  expect(output).toContain("Cannot reach the Docker engine at unix:///nowhere/docker.sock");
});

test("a port that is taken is named, and the container that would have moved there keeps running", async () => {
  const listen =
    'require("net").createServer().listen(0, "127.0.0.1", function () { console.log(this.address().port) })';
  const holder = inLab(["node", "-e", listen]);
  onTestFinished(() => holder.kill());
  const port = `${await once(holder.stdout, "data")}`.trim();
  const before = await containers();
  const output = await refusal({ "croft:relay.publish": `127.0.0.1:${port}` });
  expect(output).toContain(`relay.publish: TCP port 127.0.0.1:${port} is taken by another program`);
  expect(await containers()).toBe(before);
});

test("a container that does not come up is named, with its last log lines", async () => {
  onTestFinished(() => pulumiUp("--refresh").then(() => {}));
  const output = await refusal({ "croft:tor.options.NoSuchOption": true, "croft:docker.prove": false });
  expect(output).toMatch(/croft-lab-tor (exited with status 1|keeps restarting)/);
  expect(output).toContain("Unknown option 'NoSuchOption'");
});
