import { isIPv4 } from "node:net";
import { ip2long, long2ip } from "netmask";
import { printedName, ruleNames } from "./rule-names.ts";

export type ListKind = "standard" | "extended";

const operators = ["eq", "neq", "lt", "gt", "range"] as const;

export interface Endpoint {
  readonly address: string;
  readonly wildcard: string;
  readonly ports?: { readonly operator: (typeof operators)[number]; readonly numbers: readonly number[] };
}

export interface PacketMatch {
  /** Undefined for `ip`. */
  readonly protocol: number | undefined;
  readonly source: Endpoint;
  readonly destination: Endpoint;
  /** What follows the destination: `established`, `echo-reply`, `dscp ef`, `log`. */
  readonly options: readonly string[];
}

const everyBit = "255.255.255.255";
const anywhere: Endpoint = { address: "0.0.0.0", wildcard: everyBit };
const flags = ["established", "fragments", "log", "log-input", "ack", "fin", "psh", "rst", "syn", "urg"];
const valued = ["dscp", "precedence", "tos", "time-range", "option", "reflect"];
const igmpTypes = ["dvmrp", "host-query", "host-report", "pim", "trace"];

/** The words of an entry, each taken off the front as it is understood. */
class Words {
  readonly left: string[];

  constructor(text: string) {
    this.left = text.trim().split(/ +/);
  }

  keyword<Word extends string>(choices: Iterable<Word>): Word | undefined {
    const typed = this.left[0]?.toLowerCase();
    const fitting = typed ? [...choices].filter((choice) => choice.startsWith(typed)) : [];
    const word = fitting.length === 1 ? fitting[0] : fitting.find((choice) => choice === typed);
    if (word) this.left.shift();
    return word;
  }

  address(): string | undefined {
    return isIPv4(this.left[0] ?? "") ? this.left.shift() : undefined;
  }

  number(most: number, names: ReadonlyMap<string, string> = new Map()): number | undefined {
    const [word = ""] = this.left;
    if (/^\d+$/.test(word)) return Number(word) <= most ? Number(this.left.shift()) : undefined;
    const name = this.keyword(names.keys());
    return name === undefined ? undefined : Number(names.get(name));
  }
}

const portNames = (protocol: number | undefined): ReadonlyMap<string, string> | undefined =>
  protocol === 6 ? ruleNames.tcp : protocol === 17 ? ruleNames.udp : undefined;

function readHosts(words: Words, kind: ListKind): Endpoint | undefined {
  const keyword = words.keyword(["any", "host"]);
  if (keyword === "any") return anywhere;
  const address = words.address();
  const wildcard = keyword ? "0.0.0.0" : (words.address() ?? (kind === "standard" ? "0.0.0.0" : undefined));
  if (!address || !wildcard) return undefined;
  return { address: long2ip((ip2long(address) & ~ip2long(wildcard)) >>> 0), wildcard };
}

function readEndpoint(words: Words, protocol: number | undefined): Endpoint | undefined {
  const hosts = readHosts(words, "extended");
  const names = portNames(protocol);
  const operator = hosts && names && words.keyword(operators);
  if (!operator) return hosts;
  const most = { eq: 10, neq: 10, lt: 1, gt: 1, range: 2 }[operator];
  const numbers: number[] = [];
  // `log` is no short form of the port `login`.
  while (numbers.length < most && !(numbers.length > 0 && [...flags, "host"].includes(words.left[0] ?? ""))) {
    const port = words.number(65535, names);
    if (port === undefined) break;
    numbers.push(port);
  }
  return numbers.length < (operator === "range" ? 2 : 1) ? undefined : { ...hosts, ports: { operator, numbers } };
}

function readMessageType(words: Words, protocol: number | undefined): string | undefined {
  if (protocol === 2) return words.number(15)?.toString() ?? words.keyword(igmpTypes);
  if (protocol !== 1) return undefined;
  const numbers = [words.number(255), words.number(255)].filter((number) => number !== undefined);
  return numbers.length > 0 ? printedName(ruleNames.icmp, numbers.join(" ")) : words.keyword(ruleNames.icmp.keys());
}

function readOptions(words: Words, protocol: number | undefined): string[] | undefined {
  const type = readMessageType(words, protocol);
  const options = type === undefined ? [] : [type];
  while (words.left.length > 0) {
    const option = words.keyword([...flags, ...valued]);
    const value = option && valued.includes(option) ? words.left.shift() : "";
    if (option === undefined || value === undefined) return undefined;
    options.push(`${option} ${option === "dscp" ? printedName(ruleNames.dscp, value) : value}`.trim());
  }
  return options;
}

/** Reads what follows `permit` or `deny`. Where it cannot, it gives the number of words from the bad one to the end. */
export function readMatch(kind: ListKind, text: string): PacketMatch | number {
  const words = new Words(text);
  const any = kind === "standard" || words.left[0]?.toLowerCase() === "ip";
  if (any && kind === "extended") words.left.shift();
  const protocol = any ? undefined : words.number(255, ruleNames.protocol);
  if (!any && protocol === undefined) return words.left.length;
  const source = kind === "standard" ? readHosts(words, kind) : readEndpoint(words, protocol);
  const destination = kind === "standard" ? anywhere : source && readEndpoint(words, protocol);
  const options = source && destination && readOptions(words, protocol);
  return options ? { protocol: protocol || undefined, source, destination, options } : words.left.length;
}

/** As IOS prints it, which is not always as it was typed. */
export function spellMatch(kind: ListKind, { protocol, source, destination, options }: PacketMatch): string {
  const spell = ({ address, wildcard, ports }: Endpoint): string[] => {
    const host = kind === "standard" ? address : `host ${address}`;
    const hosts = wildcard === everyBit ? "any" : wildcard === "0.0.0.0" ? host : `${address} ${wildcard}`;
    const names = portNames(protocol) ?? new Map();
    return ports ? [hosts, ports.operator, ...ports.numbers.map((port) => printedName(names, `${port}`))] : [hosts];
  };
  if (kind === "standard") return [...spell(source), ...options].join(" ");
  const name = protocol === undefined ? "ip" : printedName(ruleNames.protocol, `${protocol}`);
  return [name, ...spell(source), ...spell(destination), ...options].join(" ");
}

export function covers({ address, wildcard }: Endpoint, host: string): boolean {
  return ((ip2long(address) ^ ip2long(host)) & ~ip2long(wildcard)) === 0;
}
