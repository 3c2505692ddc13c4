import { describe, expect, test } from "vitest";
import { declaredContainers } from "../../site/declared.ts";
import { compareContainer, compareNetwork } from "../../site/drift/compare.ts";
import { readDeployment } from "../../site/drift/deployment.ts";
import { pendingEdits } from "../../site/drift/pending.ts";
import { siteSchema } from "../../stacks/file/schema.ts";

const relay = { publish: "10.0.0.2", stations: { roof: { password: "hunter2" } } };
// As an earlier croft deployed it, before there was this key.
const { historyMegabytes: _, ...keys } = siteSchema.parse({ "croft:relay": relay })["croft:relay"];
const settings = { ...keys, listen: "0.0.0.0:9080" };
const inputs = {
  ...{ name: "croft-home-relay", image: "sha256:aaaa", user: "10001:10001", restart: "unless-stopped" },
  ...{ memory: 256, memorySwap: 256, logDriver: "json-file", capabilities: { drops: ["ALL"] } },
  labels: [{ label: "croft.stack", value: "home" }],
  uploads: [{ file: "/etc/croft/settings.json", content: JSON.stringify(settings) }],
  volumes: [{ volumeName: "data", containerPath: "/data" }],
  networksAdvanced: [{ name: "uplink" }],
  ports: [{ ip: "10.0.0.2", external: 9080, internal: 9080, protocol: "tcp" }],
};
const image = { Env: ["PATH=/bin"], Entrypoint: ["node"] };

const inspection = () => ({
  ...{ Id: "c1", Image: "sha256:aaaa", State: { Status: "running", ExitCode: 0, Health: { Status: "healthy" } } },
  Config: { Env: ["PATH=/bin"], Entrypoint: ["node"], User: "10001:10001", Labels: { "croft.stack": "home" } },
  Mounts: [{ Type: "volume", Name: "data", Destination: "/data", RW: true }],
  NetworkSettings: { Networks: { uplink: {} } },
  HostConfig: {
    ...{ Memory: 2 ** 28, MemorySwap: 2 ** 28, Privileged: false, CapDrop: ["ALL"], PidsLimit: null },
    RestartPolicy: { Name: "unless-stopped" },
    LogConfig: { Type: "json-file", Config: { tag: "the engine's own default" } },
    PortBindings: { "9080/tcp": [{ HostIp: "10.0.0.2", HostPort: "9080" }] },
  },
});

function driftAfter(path, value) {
  const container: any = inspection();
  const keys = path.split(" ");
  keys.slice(0, -1).reduce((part, key) => part[key], container)[keys.at(-1)] = value;
  return compareContainer({ id: "c1", inputs } as any, container, image).map(Object.values);
}

describe("a container", () => {
  test("as it was deployed, or still starting, has no drift", () => {
    expect(driftAfter("State Health Status", "starting")).toEqual([]);
  });

  test.each([
    ["State Health Status", "unhealthy", ["state", "running", "unhealthy"]],
    ["State Status", "exited", ["state", "running", "stopped (exit status 0)"]],
    ["Id", "c2", ["id", "c1", "c2 (made again by hand)"]],
    ["Image", "sha256:bbbb", ["image", "aaaa", "bbbb"]],
    ["Config Env 1", "TOKEN=hunter2", ["variable TOKEN", null, "set by hand"]],
    ["Config Labels", null, ["label croft.stack", "home", null]],
    ["Config User", "", ["user", "10001:10001", "root"]],
    ["Mounts 0 Name", "other", ["mount /data", "data", "other"]],
    ["NetworkSettings Networks bridge", {}, ["network bridge", null, "joined"]],
    ["NetworkSettings Networks", {}, ["network uplink", "joined", null]],
    ["HostConfig PortBindings 9080/tcp 0 HostIp", "", ["port 9080/tcp", "10.0.0.2:9080", "0.0.0.0:9080"]],
    ["HostConfig Memory", 0, ["memory limit", "256 MiB", "unlimited"]],
    ["HostConfig NanoCpus", 5e8, ["CPU limit", null, "0.5 CPUs"]],
    ["HostConfig RestartPolicy Name", "", ["restart policy", "unless-stopped", "no"]],
    ["HostConfig Privileged", true, ["privileged", "false", "true"]],
    ["HostConfig CapAdd", ["CAP_NET_ADMIN"], ["added capabilities", null, "NET_ADMIN"]],
  ])("drifts by its %s", (path, value, difference) => {
    expect(driftAfter(path, value)).toEqual([difference]);
  });
});

test("an inner network drifts by a stranger on it, or by a way out", () => {
  const network = { Internal: false, Options: {}, Containers: { c1: { Name: "ours" }, c9: { Name: "snoop" } } };
  expect(compareNetwork({ name: "inner", internal: true }, network, (id) => id === "c1")).toEqual([
    { where: "internal", expected: "true", actual: "false" },
    { where: "member snoop", expected: null, actual: "joined" },
  ]);
});

test("an edit of the stack file that is not deployed is named, without its value", () => {
  const editsTo = (edit) => {
    const site = siteSchema.parse({ "croft:relay": { ...relay, ...edit } });
    return pendingEdits(declaredContainers("org/p/home", site)[0], inputs).map(Object.values);
  };
  expect(editsTo({})).toEqual([]);
  expect(editsTo({ memoryMb: 512, publish: "10.0.0.3:80", stations: { roof: { password: "new" } } })).toEqual([
    ["croft:relay.memoryMb", "512", "256"],
    ["croft:relay, published addresses", "10.0.0.3:80", "10.0.0.2:9080"],
    ["croft:relay.stations.roof.password", "as in the stack file", "an earlier value"],
  ]);
  expect(editsTo({ passOn: ["http://ha.example/api/webhook/hidden"] })).toEqual([
    ["croft:relay.passOn", "as in the stack file", null],
  ]);
});

describe("Pulumi's state", () => {
  test("gives croft's containers, with their secrets opened and the engine of their provider", () => {
    const sealed = { "4dabf18193072939515e22adb298388d": "x", plaintext: JSON.stringify(inputs.uploads) };
    const type = "docker:index/container:Container";
    const resources = [
      { urn: "p", id: "7", type: "pulumi:providers:docker", inputs: { host: "ssh://pi", sshOpts: '["-i","k"]' } },
      { urn: "a", id: "c1", type, provider: "p::7", inputs: { ...inputs, uploads: sealed } },
      { urn: "b", id: "c2", type, provider: "p::7", inputs: { name: "the user's own" } },
    ];
    expect(readDeployment({ version: 3, deployment: { resources } })).toEqual({
      containers: [{ id: "c1", inputs, engine: { host: "ssh://pi", sshOptions: ["-i", "k"] } }],
      networks: [],
      ids: new Set(["c1", "c2"]),
    });
  });

  test("is refused in a newer format", () => {
    expect(() => readDeployment({ version: 5 })).toThrow("Upgrade croft");
  });
});
