import { ip2long, Netmask } from "netmask";
import { permitsGroup, readAccessList } from "../config/access-lists.ts";
import { type Interface, type ReversePath, reversePath } from "../config/interfaces.ts";
import type { Stanza } from "../config/stanza.ts";
import { type Flow, isGroup, type Member, type Sender, type Traffic } from "./traffic.ts";

const autoRp = "224.0.1.40";
const linkLocal = new Netmask("224.0.0.0/24");

export interface Membership extends Member {
  readonly via: Interface;
  /** A host's report, the switch's own `join-group`, or a `static-group`. */
  readonly kind: "host" | "local" | "static";
}

export interface RendezvousPoint {
  readonly address: string;
  readonly list: string | undefined;
  readonly override: boolean;
}

interface Platform {
  readonly licence: "none" | "stub" | "full";
  readonly prunesPassive: boolean;
  readonly routesByDefault: boolean;
}

/** What a lone multicast router does with this traffic under this configuration. It has no PIM neighbours. */
export class Router {
  readonly routesUnicast: boolean;
  readonly enabled: boolean;
  readonly denseFallback: boolean;
  readonly interfaces: readonly Interface[];
  /** Those that run PIM, and so IGMP. */
  readonly active: readonly Interface[];
  readonly rendezvousPoints: readonly RendezvousPoint[];
  readonly memberships: readonly Membership[];
  readonly #root: Stanza;
  readonly #traffic: Traffic;
  readonly #stub: boolean;
  readonly #prunesPassive: boolean;

  constructor(root: Stanza, interfaces: readonly Interface[], traffic: Traffic, platform: Platform) {
    const { licence, prunesPassive, routesByDefault } = platform;
    this.#root = root;
    this.#traffic = traffic;
    this.#stub = licence === "stub";
    this.#prunesPassive = prunesPassive;
    this.routesUnicast = routesByDefault ? !root.exactly("no ip routing") : root.exactly("ip routing") !== undefined;
    this.enabled =
      licence !== "none" && this.routesUnicast && root.find(/^ip multicast-routing( distributed)?$/) !== undefined;
    this.denseFallback = !root.find("no ip pim dm-fallback");
    this.interfaces = interfaces;
    this.active = interfaces.filter(({ up, pim, vrf, addresses }) => up && pim && !vrf && addresses.length > 0);
    this.rendezvousPoints = root.all("ip pim rp-address").map(({ text }) => {
      const [address = "", ...rest] = text.split(" ").slice(3);
      return {
        address,
        list: rest.find((word) => !/^(override|bidir)$/.test(word)),
        override: rest.includes("override"),
      };
    });
    this.memberships = this.active.flatMap((via) => this.#membersOn(via));
  }

  /** Of several that serve the group, IOS takes the highest address, however narrow their lists are. */
  rendezvousPoint(group: string): string | undefined {
    const serves = ({ list }: RendezvousPoint): boolean =>
      !list || permitsGroup(readAccessList(this.#root, list), group);
    const addresses = this.rendezvousPoints.filter(serves).map(({ address }) => address);
    return addresses.sort((one, other) => ip2long(other) - ip2long(one))[0];
  }

  reversePath(address: string): ReversePath | undefined {
    return reversePath(this.#root, this.interfaces, address);
  }

  /** Whether an interface can carry a group that has no rendezvous point. */
  floods({ pim }: Interface): boolean {
    return pim === "dense-mode" || (pim !== "sparse-mode" && this.denseFallback);
  }

  /** The senders that have an (S,G) entry. */
  flows(): Flow[] {
    return [...this.#traffic.flows.values()].filter((flow) => this.#arrival(flow));
  }

  /** One member of the group for each interface that has any. */
  receivers(group: string): Membership[] {
    const members = this.memberships.filter((member) => member.group === group);
    return members.filter((member, index) => members.findIndex(({ via }) => via === member.via) === index);
  }

  outgoing(sender: Sender): Membership[] {
    const from = this.#arrival(sender);
    if (!from || (this.#prunesPassive && from.pim === "passive")) return [];
    const sparse = this.rendezvousPoint(sender.group) !== undefined;
    return this.receivers(sender.group).filter(
      ({ via }) =>
        via !== from &&
        (sparse || (this.floods(from) && this.floods(via))) &&
        (!this.#stub || from.pim === "passive" || via.pim === "passive") &&
        this.#crosses(via, "out", sender.group, sender.source),
    );
  }

  /** The interface on which a sender's packets are accepted, if they are. */
  #arrival({ interface: name, group, source, ttl = 4 }: Sender): Interface | undefined {
    if (!this.enabled || ttl <= 1 || linkLocal.contains(group)) return undefined;
    const from = this.active.find((candidate) => candidate.name === name);
    return from && this.reversePath(source)?.interface === name && this.#crosses(from, "in", group, source)
      ? from
      : undefined;
  }

  #crosses({ stanza }: Interface, direction: "in" | "out", group: string, source?: string): boolean {
    return stanza.all("ip multicast boundary").every(({ text }) => {
      const [list = "", only] = text.split(" ").slice(3);
      if ((only === "in" || only === "out") && only !== direction) return true;
      return permitsGroup(readAccessList(this.#root, list), group, source);
    });
  }

  #membersOn(via: Interface): Membership[] {
    const own = { via, interface: via.name, since: this.#traffic.startedAt };
    const address = via.addresses[0]?.address ?? "0.0.0.0";
    const configured = (words: string): string[] => via.stanza.all(words).map(({ text }) => text.split(" ")[3] ?? "");
    const joined = [...(via === this.active[0] ? [autoRp] : []), ...configured("ip igmp join-group")];
    const filter = via.stanza.value("ip igmp access-group");
    const hosts = [...this.#traffic.members.values()].filter(
      (member) =>
        member.interface === via.name && (!filter || permitsGroup(readAccessList(this.#root, filter), member.group)),
    );
    return [
      ...hosts.map((member): Membership => ({ ...member, via, kind: "host" })),
      ...joined.map((group): Membership => ({ ...own, group, address, kind: "local" })),
      ...configured("ip igmp static-group").map(
        (group): Membership => ({ ...own, group, address: "0.0.0.0", kind: "static" }),
      ),
    ].filter(({ group }) => isGroup(group) && !linkLocal.contains(group) && this.#crosses(via, "out", group));
  }
}
