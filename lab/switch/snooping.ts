import { isIPv4 } from "node:net";
import type { Emulator, Listener } from "../../network/emulator/index.ts";
import { run } from "../run.ts";
import { hostNamespace, hosts, within } from "./hosts.ts";

type BridgeListing = { mdb?: { port: string; grp: string }[] }[];

interface NftListing {
  nftables: {
    set?: { name: string; elem?: { elem: { val: { concat: [string, string] }; counter: { packets: number } } }[] };
  }[];
}

/** A bridge does not note who reported a group, but each of its ports has only one host. */
function snoopedListeners(listing: BridgeListing): Map<string, Listener> {
  const listeners = new Map<string, Listener>();
  for (const { port, grp: group } of listing.flatMap(({ mdb = [] }) => mdb)) {
    const host = hosts.find(({ link }) => port === `${link}-port`);
    if (host && isIPv4(group))
      listeners.set(`${port} ${group}`, { interface: host.interface, address: host.address, group });
  }
  return listeners;
}

/** Tells the emulator of the real IGMP members and senders in the switch's namespace. */
export class Snooper {
  readonly #emulator: Emulator;
  readonly #inSwitch: string[];
  #listeners = new Map<string, Listener>();
  #packets = new Map<string, number>();

  constructor(emulator: Emulator, directory: string) {
    this.#emulator = emulator;
    this.#inSwitch = within(hostNamespace(directory));
  }

  /** Whether each host has joined this group and sent to it. */
  hasHeardAll(group: string): boolean {
    return hosts.every(
      ({ link, address }) =>
        this.#listeners.has(`${link}-port ${group}`) && this.#packets.has(`${link} ${address} ${group}`),
    );
  }

  async poll(): Promise<void> {
    const read = run("Reading the lab's multicast state");
    this.#updateListeners(snoopedListeners(JSON.parse(await read`${this.#inSwitch} bridge -json mdb show`)));
    this.#updateSenders(JSON.parse(await read`${this.#inSwitch} nft --json list table netdev senders`));
  }

  #updateListeners(listeners: Map<string, Listener>): void {
    for (const [key, listener] of this.#listeners) if (!listeners.has(key)) this.#emulator.leave(listener);
    for (const [key, listener] of listeners) if (!this.#listeners.has(key)) this.#emulator.join(listener);
    this.#listeners = listeners;
  }

  #updateSenders({ nftables }: NftListing): void {
    const totals = new Map<string, number>();
    for (const host of hosts) {
      for (const { elem } of nftables.find(({ set }) => set?.name === host.link)?.set?.elem ?? []) {
        const [source, group] = elem.val.concat;
        const key = `${host.link} ${source} ${group}`;
        const packets = elem.counter.packets - (this.#packets.get(key) ?? 0);
        totals.set(key, elem.counter.packets);
        if (packets > 0) this.#emulator.send({ interface: host.interface, group, source, packets });
      }
    }
    this.#packets = totals;
  }
}
