import * as pulumi from "@pulumi/pulumi";
import { DockerHost } from "./docker/host.ts";
import { readSite } from "./file/config.ts";
import type { Site } from "./file/schema.ts";
import { Bridge } from "./parts/bridge/bridge.ts";
import { Dns } from "./parts/dns/dns.ts";
import { DweetHub } from "./parts/dweet/dweet.ts";
import { Kafka } from "./parts/kafka/kafka.ts";
import { Relay } from "./parts/relay/relay.ts";
import { Tor } from "./parts/tor/tor.ts";
import { ZipJob } from "./parts/zip/zip.ts";
import { plainly } from "./pulumi/plainly.ts";
import { Switch } from "./switch/switch.ts";

async function runContainers(config: Site): Promise<void> {
  const host = new DockerHost("docker", config["croft:docker"]);
  await host.contact;
  const tor = config["croft:tor"] && new Tor("tor", { ...config["croft:tor"], host });
  const kafka = config["croft:kafka"] && new Kafka("kafka", { ...config["croft:kafka"], host });
  const hub = config["croft:dweet"] && new DweetHub("dweet", { ...config["croft:dweet"], host });
  if (config["croft:dns"]) new Dns("dns", { ...config["croft:dns"], host, tor });
  if (config["croft:relay"]) new Relay("relay", { ...config["croft:relay"], host, kafka, hub });
  if (config["croft:bridge"] && kafka) new Bridge("bridge", { ...config["croft:bridge"], host, kafka, hub });
  if (config["croft:zip"]) new ZipJob("zip", { ...config["croft:zip"], host });
}

/** Declares everything that the stack file describes, and gives the stack's outputs. */
export async function site(): Promise<Record<string, unknown>> {
  const config = await plainly(async () => readSite(pulumi.getStack(), pulumi.runtime.allConfig()));
  // A site of switches alone needs no Docker.
  if (Object.keys(config).some((key) => key !== "croft:switches" && key !== "croft:docker"))
    await runContainers(config);

  const switches = Object.entries(config["croft:switches"] ?? {}).map(([name, intent]) => {
    return [name, new Switch(name, intent).verdicts];
  });
  return { switches: Object.fromEntries(switches) };
}
