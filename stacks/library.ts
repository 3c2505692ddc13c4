// What `import … from "croft"` gives. `croft/network` and `croft/emulator` have their parts of it without Pulumi.
export { startEmulator } from "../network/emulator/index.ts";
export * from "../network/index.ts";
export { DockerHost, type DockerHostArgs } from "./docker/host.ts";
export { Bridge, type BridgeArgs } from "./parts/bridge/bridge.ts";
export { Dns, type DnsArgs } from "./parts/dns/dns.ts";
export { DweetHub, type DweetHubArgs } from "./parts/dweet/dweet.ts";
export { Kafka, type KafkaArgs } from "./parts/kafka/kafka.ts";
export { Relay, type RelayArgs } from "./parts/relay/relay.ts";
export { Tor, type TorArgs } from "./parts/tor/tor.ts";
export { ZipJob, type ZipJobArgs } from "./parts/zip/zip.ts";
export { site } from "./site.ts";
export { Switch, type SwitchArgs } from "./switch/switch.ts";
