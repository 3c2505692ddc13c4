// Every packet that playback needs, and the check that each one belongs to.
import { ssdpGroup } from "../intent/schema.ts";
import { interfaceIn } from "../ios/config.ts";
import { type PortRange, splitPorts } from "./acl/packets.ts";
import type { LegName, PathCheck } from "./check.ts";
import { type End, type Group, type MulticastState, memberOn } from "./evidence.ts";
import { fixedParty, hostParty, type Party, playerParties, serverParty, subnetParties } from "./parties.ts";
import { reversePath } from "./routed.ts";
import type { Side, Traffic } from "./traffic.ts";

export interface Crossing {
  readonly leg: LegName;
  readonly from: End;
  /** Undefined for a packet that is meant for the switch itself. */
  readonly to: End | undefined;
  /** All of it has to get through. */
  readonly traffic: readonly Traffic[];
}

export interface Pair {
  readonly group: Group;
  readonly state: MulticastState;
  readonly client: End;
  readonly server: End;
}

/** Whatever port a host picks is above 1023. Servers differ in whether they reply from 1900. */
const picked: PortRange = [1024, 65_535];
const ssdp: Side = { party: fixedParty(ssdpGroup), ports: 1900 };

export function crossings(check: PathCheck, pair: Pair): Crossing[] {
  const { group, state, client, server } = pair;
  const players = playerParties(state, group, client);
  const party = serverParty(state, group, server);
  const playing = players.map((player): Side => ({ party: player, ports: [picked] }));
  const serving: Side = { party, ports: [picked] };
  const listening = [...new Set(server.ports)];

  switch (check) {
    case "announce":
      return [join(pair, client, players), datagrams("notify", server, client, [[serving, ssdp]])];
    case "search":
      return [
        join(pair, server, [party]),
        datagrams(
          "search",
          client,
          server,
          playing.map((player) => [player, ssdp]),
        ),
        datagrams(
          "reply",
          server,
          client,
          playing.map((player) => [serving, player]),
        ),
      ];
    case "media":
      return listening.flatMap((ports) =>
        connection(
          ["request", "stream"],
          client,
          server,
          playing.map((player) => [player, { party, ports }]),
        ),
      );
    case "events": {
      // The server cannot connect from a port that it listens on.
      const ports = splitPorts(
        picked,
        listening.map((port) => [port, port]),
      ).outside;
      return connection(
        ["event", "receipt"],
        server,
        client,
        playing.map((player) => [{ party, ports }, player]),
      );
    }
  }
}

function datagrams(leg: LegName, from: End, to: End, sides: readonly [Side, Side][]): Crossing {
  return { leg, from, to, traffic: sides.map(([source, destination]) => ({ protocol: "udp", source, destination })) };
}

/** An ACL keeps no state, so a connection needs leave to cross in each direction. */
function connection([there, back]: [LegName, LegName], from: End, to: End, sides: readonly [Side, Side][]): Crossing[] {
  const opening = sides.map(([source, destination]): Traffic => ({ protocol: "tcp", source, destination }));
  const answers = sides.map(
    ([destination, source]): Traffic => ({ protocol: "tcp", source, destination, answers: true }),
  );
  return [
    { leg: there, from, to, traffic: opening },
    { leg: back, from: to, to: from, traffic: answers },
  ];
}

/** How an end tells the switch that it wants the group: a host by IGMP, and a router by PIM. */
function join({ group, state }: Pair, end: End, hosts: readonly Party[]): Crossing {
  const member = memberOn(state, end.interface);
  const crossing = (protocol: Traffic["protocol"], senders: readonly Party[], address: string): Crossing => ({
    leg: "join",
    from: end,
    to: undefined,
    traffic: senders.map((party) => ({ protocol, source: { party }, destination: { party: fixedParty(address) } })),
  });
  if (end.routed && member === undefined) {
    const neighbor = reversePath(state, group, end)?.neighbor;
    return crossing("pim", neighbor ? [fixedParty(neighbor)] : subnetParties(state, end), "224.0.0.13");
  }
  // Hosts answer in the querier's version, which is 2 by default. Only version 3 has an address of its own for reports.
  const version3 = interfaceIn(state.config, end.interface)?.lines.includes("ip igmp version 3");
  // One member is enough for a whole VLAN of players, but no other host's report brings the group to the server.
  const reporter = end.role === "client" || end.routed ? member : undefined;
  return crossing("igmp", reporter ? [hostParty(state, end, reporter)] : hosts, version3 ? "224.0.0.22" : ssdpGroup);
}
