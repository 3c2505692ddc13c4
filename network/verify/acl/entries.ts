// Reads the entries of an IPv4 access list, as a configuration shows them.
import { isIPv4 } from "node:net";
import { Netmask } from "netmask";
import type { Config } from "../../ios/config.ts";
import { portNumbers, protocolNumbers } from "./names.ts";
import {
  type Addresses,
  anyAddress,
  anyPort,
  mergedRanges,
  type Pattern,
  type PortRange,
  splitPorts,
} from "./packets.ts";

export interface Entry extends Pattern {
  /** As the configuration has it, with its sequence number where that is shown. */
  readonly text: string;
  readonly permits: boolean;
  /** Undefined for `ip`, which is every protocol. */
  readonly protocol: number | undefined;
  /** The words after the destination that narrow the match, such as `established`. */
  readonly options: readonly string[];
  /** It names something that croft does not follow, such as an object group, so it may match less than its pattern. */
  readonly vague: boolean;
}

export interface AccessList {
  /** A standard list matches the source address alone. */
  readonly standard: boolean;
  readonly entries: readonly Entry[];
}

const everything: Pattern = {
  source: anyAddress,
  sourcePorts: [anyPort],
  destination: anyAddress,
  destinationPorts: [anyPort],
};

/** Words that do not bear on the match. A log may have a tag. */
const sideEffects = / (?:log(?:-input)?(?: (?!fragments$)\S+$)?|smartlog|reflect \S+(?: timeout \d+)?)(?= |$)/g;

const known = new WeakMap<Config, Map<string, AccessList>>();

/** A list that is not defined has no entries. */
export function accessList(config: Config, name: string): AccessList {
  const lists = known.get(config) ?? new Map<string, AccessList>();
  const list = lists.get(name) ?? readList(config, name);
  known.set(config, lists.set(name, list));
  return list;
}

function readList({ stanzas }: Config, name: string): AccessList {
  const numbered = `access-list ${name} `;
  const lines = [
    ...[...stanzas.keys()].filter((head) => head.startsWith(numbered)).map((head) => head.slice(numbered.length)),
    ...(stanzas.get(`ip access-list standard ${name}`) ?? []),
    ...(stanzas.get(`ip access-list extended ${name}`) ?? []),
  ].filter((line) => /^(?:\d+ )?(?:permit|deny|evaluate|dynamic) /.test(line));
  const standard = lines.every((line) => /^(?:\d+ )?(?:permit|deny) (?:any|host|\d+\.)/.test(line));
  return { standard, entries: lines.map((line) => readEntry(line, standard)) };
}

function readEntry(text: string, standard: boolean): Entry {
  const [action, ...words] = text.replace(/^\d+ /, "").replace(sideEffects, "").split(" ");
  const entry = { ...everything, text, permits: action !== "deny", protocol: undefined, options: [] };
  // A reflexive or a lock-and-key entry matches whatever has been opened lately.
  if (action === "evaluate") return { ...entry, vague: true };
  if (action === "dynamic") return { ...entry, permits: !words.includes("deny"), vague: true };
  if (standard) {
    const source = takeAddresses(words);
    return { ...entry, source: source ?? anyAddress, vague: source === undefined };
  }

  const named = words.shift() ?? "";
  if (named === "object-group") words.shift();
  const protocol = numberNamed(named, protocolNumbers);
  const [source, sourcePorts] = [takeAddresses(words), takePorts(words)];
  const [destination, destinationPorts] = [takeAddresses(words), takePorts(words)];
  return {
    ...entry,
    protocol,
    source: source ?? anyAddress,
    sourcePorts: sourcePorts ?? [anyPort],
    destination: destination ?? anyAddress,
    destinationPorts: destinationPorts ?? [anyPort],
    options: words,
    vague: (protocol === undefined && named !== "ip") || !(source && sourcePorts && destination && destinationPorts),
  };
}

function numberNamed(word: string, names: ReadonlyMap<string, number>): number | undefined {
  return /^\d+$/.test(word) ? Number(word) : names.get(word);
}

const addressBits = (address: string): number => new Netmask(address, 32).netLong;

/** Removes `any`, `host A`, `A WILDCARD` or `object-group NAME` from the front of the words. */
function takeAddresses(words: string[]): Addresses | undefined {
  const first = words.shift() ?? "";
  if (first === "any") return anyAddress;
  if (isIPv4(first)) {
    const wildcard = isIPv4(words[0] ?? "") ? addressBits(words.shift() ?? "") : 0;
    return { bits: addressBits(first), wildcard };
  }
  const second = words.shift() ?? "";
  return first === "host" && isIPv4(second) ? { bits: addressBits(second), wildcard: 0 } : undefined;
}

/** Removes a port's operator and its operands, if they come next. `eq` and `neq` take up to ten. */
function takePorts(words: string[]): PortRange[] | undefined {
  if (!/^(?:eq|neq|gt|lt|range)$/.test(words[0] ?? "")) return [anyPort];
  const operator = words.shift();
  const operands = words.splice(0, operator === "range" ? 2 : 1);
  while (operator?.endsWith("eq") && numberNamed(words[0] ?? "", portNumbers) !== undefined) {
    operands.push(...words.splice(0, 1));
  }
  const ports = operands.flatMap((word) => numberNamed(word, portNumbers) ?? []);
  const [first, last] = [ports[0], ports.at(-1)];
  if (first === undefined || last === undefined || ports.length < operands.length) return undefined;
  if (operator === "range") return [[first, last]];
  if (operator === "gt") return [[first + 1, anyPort[1]]];
  if (operator === "lt") return [[anyPort[0], first - 1]];
  const listed = mergedRanges(ports.map((port) => [port, port]));
  return operator === "eq" ? listed : splitPorts(anyPort, listed).outside;
}
