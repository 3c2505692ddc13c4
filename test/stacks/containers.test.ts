import { once } from "node:events";
import { createServer } from "node:net";
import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { contextDigest, serviceContext } from "../../stacks/docker/context.ts";
import { refuseNamesake } from "../../stacks/docker/ownership.ts";
import { portConflict, portsOn } from "../../stacks/docker/ports.ts";
import { judge } from "../../stacks/docker/readiness.ts";
import { brokerAddresses, brokerParts, serverProperties } from "../../stacks/parts/kafka/cluster.ts";
import { parseDescription } from "../../stacks/parts/kafka/topic-provider.ts";
import { tor } from "../../stacks/parts/tor/part.ts";
import { hashControlPassword, torrc } from "../../stacks/parts/tor/torrc.ts";

describe("torrc", () => {
  test("has drifted if a value differs, and not if only the order of its options does", () => {
    const deployed = { torrc: torrc("p", { ExitNodes: "{us}", StrictNodes: true }) };
    const facts = (options) => tor.facts!({ options, memoryMb: 384 }, deployed);
    const same = facts({ StrictNodes: true, ExitNodes: "{us}" });
    expect(same.written).toEqual(same.deployed);
    expect(facts({ StrictNodes: true, ExitNodes: "{de}" }).written).not.toEqual(same.deployed);
  });

  test("hashes a control password as tor does", () => {
    expect(hashControlPassword("foo", Buffer.from("660537E3E1CD4999", "hex"))).toBe(
      "16:660537E3E1CD49996044A3BF558097A981F539FEA2F9DA662B4626C1C2",
    );
  });

  test("is the same on every run, and does not hold the password", () => {
    expect(torrc("opensesame", {})).toBe(torrc("opensesame", {}));
    expect(torrc("opensesame", {})).not.toContain("opensesame");
  });

  test("keeps each value as text", () => {
    const lines = torrc("p", { Bridge: ['a "b" #c\\', "{{d}}"], UseBridges: true })
      .trimEnd()
      .split("\n");
    expect(lines.slice(-3)).toEqual(['Bridge "a \\"b\\" #c\\\\"', 'Bridge "{{d}}"', "UseBridges 1"]);
  });
});

describe("Kafka", () => {
  test("gives three brokers one quorum, two copies in sync, and a port each", () => {
    const addresses = brokerAddresses({ brokers: 3, publish: "10.0.0.1" });
    const properties = serverProperties(brokerParts("k", 3), 2, addresses[2]);
    expect(properties).toContain("controller.quorum.voters=1@k-1:9093,2@k-2:9093,3@k-3:9093\n");
    expect(properties).toContain("\nmin.insync.replicas=2\n");
    expect(properties).toContain(",LAN://10.0.0.1:9094\n");
  });

  test("opens no LAN listener unless it is published", () => {
    expect(serverProperties(["k"], 0, undefined)).not.toContain("LAN://");
  });

  test("reads a topic's layout from its own line alone", () => {
    const line = (name, count, ms) =>
      `Topic: ${name}\tTopicId: x\tPartitionCount: ${count}\tReplicationFactor: 1\tConfigs: delete.retention.ms=1,retention.ms=${ms}\n\tTopic: ${name}\tPartition: 0\n`;
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 1000 }), fc.integer({ min: 1, max: 1e6 }), (partitions, retentionHours) => {
        const output = line("pws_dead", 1, -1) + line("pws", partitions, retentionHours * 3_600_000);
        expect(parseDescription(output, "pws")).toEqual({ partitions, retentionHours });
        expect(parseDescription(output, "pws_dead")).toEqual({ partitions: 1, retentionHours: -1 });
        expect(parseDescription(output, "pw")).toBeUndefined();
      }),
    );
  });
});

describe("waiting for a container", () => {
  const container = (State, RestartCount = 0): any => ({
    RestartCount,
    State: { Status: "running", ExitCode: 0, ...State },
  });

  test.each([
    ["healthy", container({ Health: { Status: "starting" } }), "waiting"],
    ["healthy", container({ Health: { Status: "healthy" } }), "reached"],
    ["healthy", container({ Health: { Status: "unhealthy" } }), { failure: "is unhealthy" }],
    ["healthy", container({ Health: { Status: "starting" } }, 1), { failure: "keeps restarting" }],
    ["healthy", container({ Status: "restarting", ExitCode: 1 }), { failure: "exited with status 1" }],
    [
      "healthy",
      container({ Status: "exited", Health: { Status: "healthy" } }),
      { failure: expect.stringContaining("--refresh") },
    ],
    ["finished", container({}), "waiting"],
    ["finished", container({ Status: "exited" }), "reached"],
    [
      "finished",
      container({ Status: "exited", ExitCode: 137, OOMKilled: true }),
      { failure: expect.stringContaining("memoryMb") },
    ],
  ] as const)("to be %s, case %#", (goal, inspection, progress) => {
    expect(judge(inspection, goal, 0)).toEqual(progress);
  });
});

test("a stack is refused where another project runs one of its name", () => {
  const running: any[] = [null, { "croft.stack": "home", "croft.project": "barn" }].map((Labels) => ({
    Config: { Labels },
  }));
  expect(() => refuseNamesake(running, "shed", "home")).toThrow('The project "barn" already runs a stack named "home"');
  expect(() => refuseNamesake(running, "barn", "home")).not.toThrow();
  expect(() => refuseNamesake(running, "shed", "shed")).not.toThrow();
});

describe("a published port", () => {
  const engine = { host: "unix:///none", sshOptions: [] };
  const [tcp, udp] = portsOn("127.0.0.1", { key: "dns.publish", usual: 53, udp: true });
  const holder = (stack): any => ({
    Name: "/pihole",
    Config: { Labels: { "croft.stack": stack } },
    NetworkSettings: {
      Ports: {
        "53/tcp": [{ HostIp: "0.0.0.0", HostPort: "53" }],
        "53/udp": [{ HostIp: "127.0.0.1", HostPort: "53" }],
        "80/tcp": null,
      },
    },
  });

  test("names the container that holds it, unless that is the stack's own", async () => {
    expect(await portConflict(engine, "home", tcp, [holder("other")])).toContain(
      "TCP port 127.0.0.1:53 is taken by the container pihole",
    );
    expect(await portConflict(engine, "home", udp, [holder("home")])).toBeUndefined();
  });

  test("is found taken by a program on this host", async () => {
    const server = createServer().listen(0, "127.0.0.1");
    onTestFinished(() => void server.close());
    await once(server, "listening");
    const [port] = portsOn(`127.0.0.1:${(server.address() as any).port}`, { key: "relay.publish", usual: 9080 });
    expect(await portConflict(engine, "home", port, [])).toMatch(
      /^relay\.publish: TCP port .* is taken by another program/,
    );
    expect(await portConflict({ ...engine, host: "ssh://far" }, "home", port, [])).toBeUndefined();
  });
});

describe("an image", () => {
  test("holds no other service's libraries, and has a digest that follows its content alone", async () => {
    const [dns, relay, zip] = await Promise.all(["dns", "weather/relay", "zip"].map(serviceContext));
    const holds = (library) => [dns, relay, zip].map((context) => String(context["app/main.mjs"]).includes(library));
    expect(holds("SheetJS")).toEqual([false, false, true]);
    expect(holds("KafkaJSError")).toEqual([false, true, false]);
    expect(await contextDigest("base", await serviceContext("dns"))).toBe(await contextDigest("base", dns));
    expect(await contextDigest("other", dns)).not.toBe(await contextDigest("base", dns));
  });
});
