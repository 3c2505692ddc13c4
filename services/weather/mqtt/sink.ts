import { randomBytes } from "node:crypto";
import { LRUCache } from "lru-cache";
import { readAuthorities } from "../../../files/certificates.ts";
import type { Log } from "../../runtime/log.ts";
import type { Reading } from "../reading/schema.ts";
import { sensorsByKey, sensorValues } from "../reading/sensors.ts";
import type { Entry } from "../relay/outbox.ts";
import type { Sink } from "../relay/sink.ts";
import { Unacceptable } from "../unacceptable.ts";
import { discoveryMessage } from "./discovery.ts";
import { openSession, type Session } from "./session.ts";
import type { MqttSettings } from "./settings.ts";
import { relayAvailability, stateTopic, stationAvailability } from "./topics.ts";

interface Station {
  /** When the reading that the broker retains arrived at the relay. */
  heardAt: number;
  /** What this session has told the broker, which may have forgotten all that the last one did. */
  availability?: "online" | "offline";
  readonly announced: Set<string>;
}

/** MQTT 3.1.1 can refuse a message only by closing. A reading that ends this many sessions, which each began well, is at fault. */
const mostFailures = 5;

/** Publishes each reading, and keeps the broker's record of sensors and of who is online. */
export class MqttSink implements Sink {
  readonly name = "mqtt";
  readonly batch = { readings: 500, bytes: 512 * 1024 };
  readonly #settings: MqttSettings;
  readonly #ca: string | undefined;
  readonly #log: Log;
  /** Of this process alone, so that two relays never take each other's session. */
  readonly #clientId = `croft${randomBytes(8).toString("hex")}`;
  readonly #stations = new LRUCache<string, Station>({
    max: 2000,
    dispose: (_, name) => this.#tell(stationAvailability(this.#settings.topic, name), "offline"),
  });
  #session: Session | undefined;
  #clock: NodeJS.Timeout | undefined;
  /** The reading at the head of the queue. */
  #suspect = { json: "", failures: 0 };
  #closed = false;
  #warned = false;

  constructor(settings: MqttSettings, log: Log) {
    this.#settings = settings;
    this.#ca = settings.ca && readAuthorities(settings.ca);
    this.#log = log.child({ sink: this.name });
  }

  /** Takes each station's last reading before this start, as the broker may still hold that it is online. */
  recall(readings: readonly Reading[]): void {
    for (const { station, receivedAt } of readings) this.#station(station).heardAt = Date.parse(receivedAt);
  }

  async open(lost: (cause: Error) => void): Promise<void> {
    const { url, username, password, topic, silentSeconds } = this.#settings;
    const will = { topic: relayAvailability(topic), payload: Buffer.from("offline"), qos: 1, retain: true } as const;
    this.#end();
    const options = { clientId: this.#clientId, username, password, ca: this.#ca, will };
    const session = await openSession(url, options, (started) => {
      this.#session = started;
      if (this.#closed) started.close();
    });
    for (const station of this.#stations.values()) {
      station.availability = undefined;
      station.announced.clear();
    }
    this.#review();
    await session.within(session.publish(will.topic, "online"));
    void session.ended.then((cause) => this.#session === session && lost(cause));
    this.#clock = setInterval(
      () => {
        this.#review();
        // The will of a relay that lost its power can come after this one has connected.
        this.#tell(will.topic, "online");
      },
      Math.min(60, silentSeconds / 4) * 1000,
    ).unref();
  }

  async deliver(entries: readonly Entry[]): Promise<number> {
    const session = this.#session;
    if (session === undefined) throw new Error("The MQTT sink is closed.");
    const first = entries[0]?.json ?? "";
    if (this.#suspect.json !== first) this.#suspect = { json: first, failures: 0 };
    if (this.#suspect.failures >= mostFailures) {
      throw new Unacceptable(
        "The MQTT broker drops the connection at this reading. Check its limit on a message's size.",
      );
    }
    // After a failure it goes alone, so that another can be blamed on nothing else.
    const sent =
      this.#suspect.failures > 0
        ? [this.#publish(session, first, false)]
        : entries.map(({ json }) => this.#publish(session, json, this.#settings.homeAssistant));
    const outcomes = await session.within(Promise.allSettled(sent));
    if (outcomes[0]?.status === "rejected") {
      if (!(outcomes[0].reason instanceof Unacceptable)) this.#suspect.failures++;
      throw outcomes[0].reason;
    }
    const failed = outcomes.findIndex(({ status }) => status === "rejected");
    return failed < 0 ? outcomes.length : failed;
  }

  close(): void {
    this.#closed = true;
    this.#end();
  }

  #end(): void {
    clearInterval(this.#clock);
    this.#session?.close();
    this.#session = undefined;
  }

  #station(name: string): Station {
    let station = this.#stations.get(name);
    if (station === undefined) {
      station = { heardAt: 0, announced: new Set() };
      this.#stations.set(name, station);
    }
    return station;
  }

  #publish(session: Session, json: string, announces: boolean): Promise<void> {
    const reading: Reading = JSON.parse(json);
    const station = this.#station(reading.station);
    if (announces) this.#announce(reading, station);
    station.heardAt = Date.parse(reading.receivedAt);
    // Home Assistant takes any state for the present, and would add the rain of an old backlog to today's.
    if (this.#isSilent(station)) this.#updateAvailability(reading.station, station);
    const acknowledged = session.publish(stateTopic(this.#settings.topic, reading.station), json);
    this.#updateAvailability(reading.station, station);
    return acknowledged;
  }

  #announce(reading: Reading, { announced }: Station): void {
    for (const key of Object.keys(sensorValues(reading))) {
      const sensor = announced.has(key) ? undefined : sensorsByKey.get(key);
      if (sensor === undefined) continue;
      announced.add(key);
      const { topic, payload } = discoveryMessage(this.#settings, reading.station, sensor);
      this.#tell(topic, payload);
    }
  }

  #review(): void {
    for (const [name, station] of this.#stations.entries()) this.#updateAvailability(name, station);
  }

  #isSilent({ heardAt }: Station): boolean {
    return Date.now() - heardAt > this.#settings.silentSeconds * 1000;
  }

  #updateAvailability(name: string, station: Station): void {
    const availability = this.#isSilent(station) ? "offline" : "online";
    if (station.availability === availability) return;
    station.availability = availability;
    this.#tell(stationAvailability(this.#settings.topic, name), availability);
  }

  /** For what must not hold readings up. If the connection is lost, the next session says it all again. */
  #tell(topic: string, payload: string): void {
    this.#session?.publish(topic, payload).catch((error: Error) => {
      if (!(error instanceof Unacceptable) || this.#warned) return;
      this.#warned = true;
      this.#log.error({ topic, problem: error.message }, "the broker refuses a message that Home Assistant needs");
    });
  }
}
