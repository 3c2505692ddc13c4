import { isIPv4 } from "node:net";
import { Netmask } from "netmask";
import { expandInterface } from "../config/interface-names.ts";

export interface Listener {
  readonly interface: string;
  readonly group: string;
  readonly address: string;
}

export interface Sender {
  readonly interface: string;
  readonly group: string;
  readonly source: string;
  /** No router forwards a packet sent with 1. @default 4 */
  readonly ttl?: number;
  /** Packets that have just arrived; the route expires three minutes on. Without this, one a second for good. */
  readonly packets?: number;
}

export interface Member extends Listener {
  readonly since: number;
}

export interface Flow extends Sender {
  readonly since: number;
  lastPacketAt: number;
  received: number;
  forwarded: number;
}

export const routeLifetimeMs = 180_000;

const multicast = new Netmask("224.0.0.0/4");

export const isGroup = (address: string): boolean => isIPv4(address) && multicast.contains(address);

/** Checks a host, and gives its interface's full name and a key for it. */
function identify(typed: string, group: string, address: string): { name: string; key: string } {
  const name = expandInterface(typed);
  if (!name) throw new Error(`"${typed}" is not an interface. Give a name such as Vlan2 or Po1.`);
  if (!isGroup(group)) throw new Error(`"${group}" is not a multicast group. Give an address in 224.0.0.0/4.`);
  if (!isIPv4(address) || isGroup(address)) throw new Error(`"${address}" is not a host. Give its IPv4 address.`);
  return { name, key: `${name} ${group} ${address}` };
}

/** Who listens and who sends, whether or not the switch takes any notice. */
export class Traffic {
  readonly startedAt = Date.now();
  readonly members = new Map<string, Member>();
  readonly flows = new Map<string, Flow>();

  join(listener: Listener): void {
    const { name, key } = identify(listener.interface, listener.group, listener.address);
    if (!this.members.has(key)) this.members.set(key, { ...listener, interface: name, since: Date.now() });
  }

  leave(listener: Listener): void {
    this.members.delete(identify(listener.interface, listener.group, listener.address).key);
  }

  send(sender: Sender, forwards: (sender: Sender) => boolean): void {
    const { name, key } = identify(sender.interface, sender.group, sender.source);
    const now = Date.now();
    const { since = now, received = 0, forwarded = 0 } = this.flows.get(key) ?? {};
    const flow = { ...sender, interface: name, since, received, forwarded, lastPacketAt: now };
    count(flow, sender.packets ?? 1, forwards(flow));
    this.flows.set(key, flow);
  }

  silence(sender: Sender): void {
    this.flows.delete(identify(sender.interface, sender.group, sender.source).key);
  }

  /** Forgets the routes of one group, or of all. A steady sender's comes back with its next packet. */
  clear(group: string | undefined): void {
    const now = Date.now();
    for (const [key, flow] of this.flows) {
      if (group !== undefined && flow.group !== group) continue;
      if (flow.packets !== undefined) this.flows.delete(key);
      else this.flows.set(key, { ...flow, since: now, lastPacketAt: now, received: 0, forwarded: 0 });
    }
  }

  /** Brings the steady senders' counters up to now, and forgets the others once they have been quiet too long. */
  advance(forwards: (sender: Sender) => boolean): void {
    for (const [key, flow] of this.flows) {
      const quietMs = Date.now() - flow.lastPacketAt;
      if (flow.packets === undefined && quietMs >= 1000) {
        const seconds = Math.floor(quietMs / 1000);
        flow.lastPacketAt += seconds * 1000;
        count(flow, seconds, forwards(flow));
      } else if (quietMs >= routeLifetimeMs) this.flows.delete(key);
    }
  }
}

function count(flow: Flow, packets: number, forwarded: boolean): void {
  flow.received += packets;
  if (forwarded) flow.forwarded += packets;
}
