import { setMaxListeners } from "node:events";
import type { Log } from "../../runtime/log.ts";
import { pause, Trouble } from "../backoff.ts";
import { HubClient } from "../dweet/client.ts";
import { Follower } from "../dweet/follow.ts";
import type { Dweet } from "../dweet/protocol.ts";
import type { HubReader } from "../dweet/settings.ts";
import { Keyring } from "../envelope/keyring.ts";
import { unpack } from "../envelope/payload.ts";
import type { KafkaRecord, Producer } from "../kafka/producer.ts";
import { Unacceptable } from "../unacceptable.ts";
import { deadLetter, withoutContent } from "./dead-letter.ts";
import type { Marks } from "./marks.ts";

export interface Topics {
  readonly readings: Producer;
  readonly deadLetters: Producer;
}

interface Tally {
  readings: number;
  deadLetters: number;
  gaps: number;
}

/** A reading, and the dweet that it came in. */
interface Unpacked extends KafkaRecord {
  readonly dweet: Dweet;
}

export interface ThingStatus extends Readonly<Tally> {
  readonly name: string;
  readonly problem: string | null;
}

export interface BridgeStatus {
  readonly things: readonly ThingStatus[];
  readonly kafka: { readonly problem: string | null };
}

function reject(dweet: Dweet, cause: string, log: Log): KafkaRecord {
  log.warn({ created: dweet.created, cause }, "a dweet goes to the dead-letter topic");
  return deadLetter(dweet, cause);
}

/** Follows each thing, decrypts its dweets and produces them. A mark moves only once Kafka has what came before it. */
export class Bridge {
  readonly #settings: HubReader;
  readonly #topics: Topics;
  readonly #marks: Marks;
  readonly #hub: HubClient;
  readonly #keyring: Keyring;
  readonly #kafka: Trouble;
  readonly #things = new Map<string, { tally: Tally; trouble: Trouble }>();
  readonly #stopping = new AbortController();
  readonly #running: Promise<unknown>;

  constructor(settings: HubReader, topics: Topics, marks: Marks, log: Log) {
    this.#settings = settings;
    this.#topics = topics;
    this.#marks = marks;
    this.#hub = new HubClient(settings);
    this.#keyring = new Keyring(settings);
    this.#kafka = new Trouble(log.child({ sink: "kafka" }));
    setMaxListeners(0, this.#stopping.signal);
    const followers = [...new Set(settings.things)].map((thing) => this.#follow(thing, log.child({ thing })));
    this.#running = Promise.allSettled([this.#insist(() => topics.readings.open()), ...followers]);
  }

  status(): BridgeStatus {
    return {
      things: [...this.#things].map(([name, { tally, trouble }]) => ({
        name,
        ...tally,
        problem: trouble.problem ?? null,
      })),
      kafka: { problem: this.#kafka.problem ?? null },
    };
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    this.#hub.close();
    const grace = new AbortController();
    await Promise.race([this.#running, pause(2000, grace.signal)]);
    grace.abort();
    this.#topics.readings.close();
    this.#topics.deadLetters.close();
  }

  #follow(thing: string, log: Log): Promise<void> {
    const tally = { readings: 0, deadLetters: 0, gaps: 0 };
    const trouble = new Trouble(log);
    this.#things.set(thing, { tally, trouble });
    return new Follower({
      hub: this.#hub,
      thing,
      trouble,
      signal: this.#stopping.signal,
      mark: this.#marks.get(thing),
      onDweets: async (dweets, mark) => {
        const { readings, deadLetters } = this.#sort(dweets, log);
        const refused = await this.#produce(this.#topics.readings, readings);
        for (const [dweet, cause] of new Map(refused.map(([{ dweet }, cause]) => [dweet, cause]))) {
          deadLetters.push(reject(dweet, cause, log));
        }
        await this.#bury(deadLetters, log);
        this.#marks.set(thing, mark);
        tally.readings += readings.length - refused.length;
        tally.deadLetters += deadLetters.length;
      },
      onGap: () => {
        tally.gaps++;
        log.error("the hub's history no longer reaches back to the last dweet that was read; some may be lost");
      },
    }).run();
  }

  #sort(dweets: readonly Dweet[], log: Log): { readings: Unpacked[]; deadLetters: KafkaRecord[] } {
    const readings: Unpacked[] = [];
    const deadLetters: KafkaRecord[] = [];
    for (const dweet of dweets) {
      try {
        for (const reading of unpack(dweet, this.#settings.accept, this.#keyring)) {
          readings.push({ key: reading.station, value: JSON.stringify(reading), dweet });
        }
      } catch (error) {
        deadLetters.push(reject(dweet, (error as Error).message, log));
      }
    }
    return { readings, deadLetters };
  }

  async #bury(letters: readonly KafkaRecord[], log: Log): Promise<void> {
    const topic = this.#topics.deadLetters;
    const shortened = (await this.#produce(topic, letters)).map(([letter]) => withoutContent(letter));
    for (const [, cause] of await this.#produce(topic, shortened)) log.error({ cause }, "a dead letter was refused");
  }

  /** Resolves to the records that Kafka can never take, each with the cause. It finds them by halving the batch. */
  async #produce<Item extends KafkaRecord>(topic: Producer, records: readonly Item[]): Promise<[Item, string][]> {
    if (records.length === 0) return [];
    try {
      await this.#insist(() => topic.send(records));
      return [];
    } catch (error) {
      if (!(error instanceof Unacceptable)) throw error;
      if (records.length === 1) return records.map((record) => [record, error.message]);
      const half = Math.ceil(records.length / 2);
      const first = await this.#produce(topic, records.slice(0, half));
      return [...first, ...(await this.#produce(topic, records.slice(half)))];
    }
  }

  /** Holds on to the dweets while Kafka is down, since a hub with a short history would not have them again. */
  async #insist(work: () => Promise<void>): Promise<void> {
    const { signal } = this.#stopping;
    for (;;) {
      signal.throwIfAborted();
      try {
        await work();
        return this.#kafka.succeeded();
      } catch (error) {
        if (error instanceof Unacceptable) throw error;
        if (!signal.aborted) await pause(this.#kafka.failed(error), signal);
      }
    }
  }
}
