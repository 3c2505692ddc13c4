import { isIP } from "node:net";
import { z } from "zod";
import { domainName, isHostName, plainName } from "../names.ts";

const mostRecords = 10_000;
const longestChain = 8;

const isAddress = (text: string): boolean => isIP(text) !== 0 && !text.includes("%");

const address = z.string().refine(isAddress, "write an IPv4 or IPv6 address, such as 192.168.1.3");
const addressOrName = z
  .string()
  .refine(
    (text) => isAddress(text) || isHostName(text),
    "write an address such as 192.168.1.3, a list of addresses, or another name",
  );

export type RecordSettings = Readonly<Record<string, string | readonly string[]>>;

function* recordProblems(records: RecordSettings): Generator<[name: string, message: string]> {
  const entries = Object.entries(records);
  const targets = new Map(entries.map(([name, value]) => [plainName(name), plainName(String(value))]));
  const spellings = new Map<string | undefined, string>();
  for (const [name] of entries) {
    const earlier = spellings.get(plainName(name));
    spellings.set(plainName(name), name);
    if (!isHostName(name)) yield [name, "write a name such as nas.home.arpa as the key, with no wildcard"];
    else if (earlier !== undefined) yield [name, `this is the same name as ${earlier}; give it one list of addresses`];
    else {
      let [next, hops] = [plainName(name), 0];
      for (; next !== undefined && targets.has(next) && hops <= longestChain; hops++) next = targets.get(next);
      if (hops > longestChain) yield [name, `its aliases go round in a circle, or through over ${longestChain} names`];
    }
  }
}

export const capturedSettings = z
  .record(domainName, z.ipv4())
  .describe("Public names to answer with a local address, and no PTR. A stack sets it for the relay's `capture`");

export const recordSettings = z
  .record(z.string(), z.union([addressOrName, z.array(address).min(1).max(64)]))
  .superRefine((records, context) => {
    if (Object.keys(records).length > mostRecords) return context.addIssue(`give at most ${mostRecords} names`);
    for (const [name, message] of recordProblems(records)) context.addIssue({ code: "custom", path: [name], message });
  })
  .describe("Local names, each with an address, a list of addresses, or another name. Addresses get their PTR");
