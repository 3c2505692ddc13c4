import { networks } from "../../forward/networks.ts";
import type { SinkStatus } from "../sink.ts";
import type { RelayStatus } from "../status.ts";
import { count } from "./format.ts";
import { isSilent } from "./stations.ts";

const sinkTitles = new Map<string, string>([
  ...Object.entries({ kafka: "Kafka", dweet: "The dweet hub", mqtt: "MQTT", wunderground: "Weather Underground" }),
  ...networks.map(({ name, title }) => [name, title] as const),
]);

export const sinkTitle = ({ name }: SinkStatus): string =>
  sinkTitles.get(name) ?? name.replace("pass-on-", "Receiver ");

export const secondsSince = (iso: string, now: number): number => (now - Date.parse(iso)) / 1000;

/** The one thing that the visitor most needs to know. */
export function verdict(status: RelayStatus, now: number): readonly [tone: string, headline: string, detail: string] {
  const { stations, sinks, outbox, refusals } = status;
  if (outbox.problem !== null) return ["bad", "Uploads are being refused", outbox.problem];
  const live = stations.filter((station) => !isSilent(station));
  const refusal = refusals.recent.find(
    ({ at, station }) =>
      secondsSince(at, now) < 11 * 60 && !live.some(({ name, lastSeen }) => name === station && lastSeen >= at),
  );
  if (live.length === 0 && refusal !== undefined) {
    return ["bad", `${refusal.address} gets through, but is refused`, refusal.message];
  }
  if (stations.length === 0) return ["warn", "Waiting for the first upload", "This page updates by itself."];
  if (live.length === 0)
    return ["warn", "Every station is silent", "Check each console's power, network and server address."];
  const headline =
    live.length === 1 ? `${live[0]?.name} is getting through` : `${count(live.length)} stations are getting through`;
  const failing = sinks.filter(({ problem }) => problem !== null);
  if (failing.length > 0) return ["warn", headline, `Delivery is held up: ${failing.map(sinkTitle).join(", ")}.`];
  // Whoever sets up a second console must not take the first one's success for its own.
  if (refusal?.station) return ["warn", headline, `${refusal.station} is refused. ${refusal.message}`];
  const refusing = sinks.filter(({ setAside }) => setAside > 0);
  if (refusing.length > 0)
    return ["warn", headline, `Some readings were refused by ${refusing.map(sinkTitle).join(", ")}.`];
  const silent = stations.length - live.length;
  if (silent > 0) return ["warn", headline, `${count(silent)} more ${silent === 1 ? "is" : "are"} silent.`];
  return ["good", headline, "Each reading is on disk before its console is answered."];
}
