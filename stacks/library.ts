// What `import … from "croft"` gives. `croft/network` and `croft/emulator` have their parts of it without Pulumi.
export { startEmulator } from "../network/emulator/index.ts";
export * from "../network/index.ts";
export { Bridge, type BridgeArgs } from "./bridge.ts";
export { Dns, type DnsArgs } from "./dns.ts";
export { DockerHost, type DockerHostArgs } from "./docker/host.ts";
export { DweetHub, type DweetHubArgs } from "./dweet.ts";
export { Kafka, type KafkaArgs } from "./kafka/kafka.ts";
export { Relay, type RelayArgs } from "./relay.ts";
export { site } from "./site.ts";
export { Switch, type SwitchArgs } from "./switch/switch.ts";
export { Tor, type TorArgs } from "./tor/tor.ts";
export { ZipJob, type ZipJobArgs } from "./zip.ts";
