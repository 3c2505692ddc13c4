import { Netmask } from "netmask";

// TEST-NET-3 (RFC 5737): no real host has these addresses, and Tor does not take them for a private network's.
const subnet = new Netmask("203.0.113.0/24");
const addresses: string[] = [];
subnet.forEach((address) => void addresses.push(address));
const hostNumber = (number: number): string => `${addresses[number - 1]}`;

/** The name of the network and its image, and the start of each container's. */
export const labnet = "croft-labnet";

/** Who is where on the network that stands for the internet. */
export const plan = {
  subnet: subnet.toString(),
  gateway: hostNumber(1),
  /** Where Docker puts the stack's own containers, clear of the fixed addresses. */
  guests: `${hostNumber(128)}/25`,
  /** What the resolver answers for example.com, and for any name under example.org. */
  exampleAddress: hostNumber(80),
  resolver: { container: `${labnet}-unbound`, host: "resolver.example.net", address: hostNumber(53) },
  wunderground: { container: `${labnet}-wunderground`, host: "wunderground.example.net", address: hostNumber(20) },
  authorities: [1, 2, 3].map((number) => ({
    container: `${labnet}-authority-${number}`,
    nickname: `authority${number}`,
    address: hostNumber(10 + number),
  })),
} as const;
