import { isIPv4 } from "node:net";
import type { InterfaceAddress } from "../intent/subnet.ts";
import { canonicalInterface } from "./interface-name.ts";

/** A running or startup configuration. */
export interface Config {
  /** Each top-level line, with the lines below it. Lines are trimmed, and their words one space apart. */
  readonly stanzas: ReadonlyMap<string, readonly string[]>;
}

/** What a configuration says of one interface, as far as multicast cares. */
export interface InterfaceConfig {
  readonly name: string;
  readonly lines: readonly string[];
  /** The primary address first. */
  readonly addresses: readonly InterfaceAddress[];
  /** The address comes from DHCP or from another interface, so the configuration does not show it. */
  readonly borrowsAddress: boolean;
  readonly layer2: boolean;
  readonly shutdown: boolean;
  readonly vrf: string | undefined;
  readonly pim: PimMode | undefined;
  /** The ACL of its multicast boundary. */
  readonly boundary: string | undefined;
}

export type PimMode = "sparse-dense" | "dense" | "sparse" | "passive";

const mostLines = 1_000_000;
const opening = /^(?:version \d+\.\d+\S*|hostname \S+|(?:no )?service [a-z-]+.*|interface [A-Za-z-]+ ?\d\S*)$/;
const size = /^(?:Current configuration ?:|Using \d+ out of \d+ bytes)/;
const banner = /^banner [a-z-]+ (\^C|\S)(.*)$/;
const saveAgain = 'Save the whole of "show running-config" again, after "terminal length 0".';

/** Reads the output of `show running-config` or `show startup-config`. Cut-off or foreign text is an error. */
export function parseConfig(text: string): Config {
  const lines = text.split(/\r\n?|\n/, mostLines + 1);
  if (lines.length > mostLines) throw new Error(`The configuration has more than ${mostLines} lines.`);
  const start = firstLineIndex(lines);
  const margin = Math.max(0, lines[start]?.search(/\S/) ?? 0);
  const stanzas = new Map<string, string[]>();
  let children: string[] = [];
  for (let at = start; at < lines.length; at++) {
    const raw = lines[at] ?? "";
    const line = raw.trim().replace(/\s{2,}|\t/g, " ");
    if (line === "" || line.startsWith("!")) continue;
    if (raw.search(/\S/) > margin) {
      children.push(line);
      continue;
    }
    if (line === "end") return whole({ stanzas }, lines.slice(at + 1));
    if (size.test(line)) throw new Error(`The configuration is cut off, and another begins. ${saveAgain}`);
    const head = line.startsWith("interface ") ? `interface ${canonicalInterface(line.slice(10))}` : line;
    children = stanzas.get(head) ?? [];
    stanzas.set(head, children);
    // A banner or a macro can hold any text, even "end" or "interface Vlan2".
    const closer = closingMark(line);
    while (closer !== undefined && ++at < lines.length) {
      const text = lines[at]?.trim() ?? "";
      if (text !== "") children.push(text);
      if (closer === "@" ? text.endsWith(closer) : text.includes(closer)) break;
    }
  }
  throw new Error(`The configuration is cut off: it has no "end" line. ${saveAgain}`);
}

/** Skips what stands above the configuration: a title, "Building configuration...", its size. */
function firstLineIndex(lines: readonly string[]): number {
  const first = lines.findIndex((line) => opening.test(line.trim()));
  if (first >= 0) {
    const header = lines.findLastIndex((line, at) => at < first && size.test(line.trim()));
    const content = lines.findIndex((line, at) => at > header && line.trim() !== "");
    return header < 0 ? first : content;
  }
  const refused = lines.some((line) => /Invalid input|authorization failed/.test(line));
  if (refused) throw new Error('The switch refused "show running-config". Run it after "enable", at privilege 15.');
  throw new Error(`This is not an IOS configuration. ${saveAgain}`);
}

function closingMark(line: string): string | undefined {
  if (line.startsWith("macro name ")) return "@";
  const [, delimiter, rest = ""] = banner.exec(line) ?? [];
  return delimiter === undefined || rest.includes(delimiter) ? undefined : delimiter;
}

/** `show running-config interface …` and the like also close with "end", and would read as a switch that lacks the rest. */
function whole(config: Config, after: readonly string[]): Config {
  const heads = [...config.stanzas.keys()];
  if (!heads.some((head) => /^(?:hostname|version) /.test(head))) {
    throw new Error(`This is only part of a configuration: it has no "version" or "hostname" line. ${saveAgain}`);
  }
  if (heads.some((head) => head.startsWith("interface ") && config.stanzas.get(head)?.some(isTopLevel))) {
    throw new Error(`The configuration's indentation is damaged. ${saveAgain}`);
  }
  if (heads.some((head) => /^(?:ip address \d|no ip address$|switchport |ip pim (?:passive|\S+-mode)$)/.test(head))) {
    throw new Error(`The configuration has lost its indentation, so its interfaces cannot be read. ${saveAgain}`);
  }
  if (after.some((line) => /^hostname \S+$/.test(line.trim())) && after.some((line) => line.trim() === "end")) {
    throw new Error("There is more than one configuration here. Give each switch's in a file of its own.");
  }
  return config;
}

const isTopLevel = (line: string): boolean => /^interface [A-Z][A-Za-z-]+\d/.test(line);

export function interfaceIn(config: Config, name: string): InterfaceConfig | undefined {
  const lines = config.stanzas.get(`interface ${name}`);
  if (lines === undefined) return undefined;
  const find = (pattern: RegExp): string | undefined => lines.map((line) => pattern.exec(line)?.[1]).find(Boolean);
  const addresses = lines
    .map((line) => line.split(" "))
    .filter(
      ([ip, word, address = "", mask = ""]) => ip === "ip" && word === "address" && isIPv4(address) && isIPv4(mask),
    )
    .sort((one, other) => one.length - other.length)
    .map(([, , address = "", mask = ""]) => ({ address, mask }));
  // A switch's port is layer 2 unless it says otherwise, and a routed one always has a line about its address.
  const routed = lines.some((line) => /^(?:no switchport$|(?:no )?ip address|ip unnumbered )/.test(line));
  const port = /Ethernet|GigE|^Port-channel/.test(name);
  return {
    name,
    lines,
    addresses,
    borrowsAddress: lines.some((line) => /^ip (?:address (?:dhcp|negotiated|pool)|unnumbered )/.test(line)),
    layer2: port && (!routed || lines.some((line) => /^switchport(?: mode|$)/.test(line))),
    shutdown: lines.includes("shutdown"),
    vrf: find(/^(?:ip )?vrf forwarding (\S+)/),
    pim: find(/^ip pim (passive$|(?:sparse-dense|dense|sparse)(?=-mode))/) as PimMode | undefined,
    boundary: find(/^ip multicast boundary (\S+)/),
  };
}

export function interfacesIn(config: Config): InterfaceConfig[] {
  return [...config.stanzas.keys()]
    .filter((head) => head.startsWith("interface "))
    .flatMap((head) => interfaceIn(config, head.slice("interface ".length)) ?? []);
}

/** The top-level lines that match. */
export function globalLines(config: Config, pattern: RegExp): string[] {
  return [...config.stanzas.keys()].filter((head) => pattern.test(head));
}

/** Either form means enabled. One with `vrf` is about another routing table. */
export const multicastRouting = /^ip multicast-routing(?: distributed)?$/;
