// Whose packets are judged: the hosts that the switch has heard from, or else every address that one could have.
import { Netmask } from "netmask";
import { connectedSubnet } from "../intent/subnet.ts";
import { interfaceIn } from "../ios/config.ts";
import { type Addresses, addressSet, anyAddress, splitAddresses } from "./acl/packets.ts";
import { spokenList } from "./check.ts";
import { type End, type Group, type MulticastState, memberOn, sendersAt } from "./evidence.ts";

export interface Party {
  readonly name: string;
  readonly addresses: readonly Addresses[];
  /** What an entry that lets it through should name. A player's address changes, so that is its subnet. */
  readonly scope: Netmask;
}

const everywhere = new Netmask("0.0.0.0/0");
const oneAddress = (address: string): Addresses => addressSet(new Netmask(address, 32));

export function fixedParty(address: string): Party {
  return { name: address, addresses: [oneAddress(address)], scope: new Netmask(address, 32) };
}

export function hostParty({ config }: MulticastState, end: End, address: string): Party {
  const party = fixedParty(address);
  const subnets = interfaceIn(config, end.interface)?.addresses.map(connectedSubnet);
  return { ...party, scope: subnets?.find((subnet) => subnet.contains(address)) ?? party.scope };
}

/** The hosts of each of an interface's subnets, which leaves out the switch and the two ends of the range. */
export function subnetParties({ config }: MulticastState, { interface: name }: End): Party[] {
  const own = interfaceIn(config, name)?.addresses ?? [];
  if (own.length === 0) return [{ name: `a host on ${name}`, addresses: [anyAddress], scope: everywhere }];
  return own.map((attachment) => {
    const scope = connectedSubnet(attachment);
    const reserved = [attachment.address, ...(scope.bitmask < 31 ? [scope.base, scope.broadcast ?? scope.last] : [])];
    const addresses = reserved.reduce(
      (left, address) => left.flatMap((part) => splitAddresses(part, oneAddress(address)).outside),
      [addressSet(scope)],
    );
    return { name: scope.toString(), addresses, scope };
  });
}

/** Each is judged by itself, so that an ACL which stops one player is a failure. */
export function playerParties(state: MulticastState, group: Group, client: End): Party[] {
  const heard = new Set(sendersAt(group, client).map(({ source }) => source));
  const member = memberOn(state, client.interface);
  if (heard.size === 0 && member !== undefined) heard.add(member);
  return heard.size > 0 ? [...heard].map((address) => hostParty(state, client, address)) : subnetParties(state, client);
}

/** Where the intent gives no address, any one of several hosts may be the server, so they are judged as one. */
export function serverParty(state: MulticastState, group: Group, server: End): Party {
  if (server.address !== undefined) return fixedParty(server.address);
  const heard = sendersAt(group, server).map(({ source }) => hostParty(state, server, source));
  const unheard = server.routed
    ? [{ name: "the server", addresses: [anyAddress], scope: everywhere }]
    : subnetParties(state, server);
  const candidates = heard.length > 0 ? heard : unheard;
  return {
    name: spokenList(candidates.map(({ name }) => name)),
    addresses: candidates.flatMap(({ addresses }) => addresses),
    scope: candidates[0]?.scope ?? everywhere,
  };
}
