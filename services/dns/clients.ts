import { accessList } from "./access.ts";
import type { DnsSettings } from "./settings.ts";

const mostRemembered = 4096;
/** A client's rate is counted over spells of this length, so that a flood is cut short before a buffer fills. */
const spellMs = 100;
/** Another client counts as present for this long after its last query. */
const presenceMs = 60_000;

/** One address that asks, and what it holds of the converter just now. */
export class Client {
  readonly address: string;
  readonly allowed: boolean;
  /** The name of the group that it is in. */
  readonly group: string | undefined;
  /** Its queries that have no reply yet. */
  waiting = 0;
  spellStart = Number.NEGATIVE_INFINITY;
  inSpell = 0;
  #freeTurns: number;
  readonly #queue: (() => void)[] = [];

  constructor(address: string, allowed: boolean, group: string | undefined, turns: number) {
    this.address = address;
    this.allowed = allowed;
    this.group = group;
    this.#freeTurns = turns;
  }

  get queued(): number {
    return this.#queue.length;
  }

  get hasTurn(): boolean {
    return this.#freeTurns > 0;
  }

  /** Runs `work`, which never rejects, once the client has fewer than its limit of such work under way. */
  inTurn<Value>(work: () => Promise<Value>): Promise<Value> {
    if (!this.hasTurn) return new Promise((resolve) => this.#queue.push(() => resolve(this.inTurn(work))));
    this.#freeTurns--;
    const done = work();
    void done.then(this.#endTurn);
    return done;
  }

  readonly #endTurn = (): void => {
    this.#freeTurns++;
    this.#queue.shift()?.();
  };
}

/** An address with no length is the narrowest subnet of all. */
const prefixLength = (subnet: string): number => Number(subnet.split("/")[1] ?? 128);

/** Who the clients are, and how the converter is shared among them. */
export class Clients {
  /** The queries of all clients that have no reply yet. */
  waiting = 0;
  readonly #limits: DnsSettings["limits"];
  readonly #allows: (address: string) => boolean;
  readonly #groups: { name: string; holds: (address: string) => boolean }[];
  readonly #known = new Map<string, Client>();
  #latest: Client | undefined;
  #sharedAt = Number.NEGATIVE_INFINITY;

  constructor({ allow, groups = {}, limits }: DnsSettings) {
    this.#limits = limits;
    this.#allows = accessList(allow);
    this.#groups = Object.entries(groups)
      .flatMap(([name, { clients }]) => clients.map((subnet) => ({ name, subnet })))
      .sort((one, other) => prefixLength(other.subnet) - prefixLength(one.subnet))
      .map(({ name, subnet }) => ({ name, holds: accessList([subnet]) }));
  }

  /** Clients are remembered, as parsing an address costs more than a cache hit. */
  at(address: string): Client {
    const known = this.#known.get(address);
    if (known) return known;
    if (this.#known.size >= mostRemembered) {
      for (const [idle, { waiting }] of this.#known) if (waiting === 0) this.#known.delete(idle);
    }
    const allowed = this.#allows(address);
    const group = allowed ? this.#groups.find(({ holds }) => holds(address))?.name : undefined;
    const client = new Client(address, allowed, group, this.#limits.perClient);
    this.#known.set(address, client);
    return client;
  }

  /** Counts a packet, and says whether to drop it. A client that has the converter to itself may go at any rate. */
  floods(client: Client, now: number): boolean {
    if (client !== this.#latest) {
      if (this.#latest && now - this.#latest.spellStart < presenceMs) this.#sharedAt = now;
      this.#latest = client;
    }
    if (now - client.spellStart >= spellMs) {
      client.spellStart = now;
      client.inSpell = 0;
    }
    return ++client.inSpell > (this.#limits.perSecond * spellMs) / 1000 && now - this.#sharedAt < presenceMs;
  }

  /** When others have used up the limit, a client that holds little may still wait, in a reserve of the same size. */
  mayWait(client: Client): boolean {
    const { queries } = this.#limits;
    if (client.queued >= queries) return false;
    return this.waiting < queries || (client.waiting < queries / 16 && this.waiting < queries * 2);
  }

  /** A query of this client's starts to wait, or with -1 stops. */
  countWaiting(client: Client, change: 1 | -1): void {
    this.waiting += change;
    client.waiting += change;
  }
}
