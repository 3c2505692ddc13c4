import { isIPv4 } from "node:net";
import type { InterfaceAddress } from "../intent/subnet.ts";
import { canonicalInterface } from "./interface-name.ts";
import { interfaceHeading, type Outline, readOutline, singleSpaced, splitLines } from "./outline.ts";

/** A running or startup configuration. */
export interface Config {
  /** Each top-level line, with the lines below it. Lines are trimmed, and their words one space apart. */
  readonly stanzas: ReadonlyMap<string, readonly string[]>;
  /** The same lines, nested as the switch printed them. Without it, each stanza is taken to be one level deep. */
  readonly outline?: readonly Outline[];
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
const saveAgain = 'Save the whole of "show running-config" again, after "terminal length 0".';

/** Reads the output of `show running-config` or `show startup-config`. Cut-off or foreign text is an error. */
export function parseConfig(text: string): Config {
  const lines = splitLines(text, mostLines + 1);
  if (lines.length > mostLines) throw new Error(`The configuration has more than ${mostLines} lines.`);
  const reading = readOutline(lines.slice(firstLineIndex(lines)));
  const outline = reading.outline.filter(({ text }) => text !== "!");
  if (outline.some(({ text }) => size.test(text)))
    throw new Error(`The configuration is cut off, and another begins. ${saveAgain}`);
  if (reading.rest === undefined) throw new Error(`The configuration is cut off: it has no "end" line. ${saveAgain}`);
  return whole({ stanzas: flatStanzas(outline), outline }, reading.rest);
}

function flatStanzas(outline: readonly Outline[]): Map<string, string[]> {
  const stanzas = new Map<string, string[]>();
  const gather = (into: string[], { text, below }: Outline): void => {
    into.push(singleSpaced(text));
    for (const each of below) gather(into, each);
  };
  for (const { text, below } of outline) {
    const [first = "", ...block] = text.split("\n");
    const head = first.startsWith("interface ")
      ? `interface ${canonicalInterface(first.slice(10))}`
      : singleSpaced(first);
    const lines = stanzas.get(head) ?? block.map((line) => line.trim()).filter(Boolean);
    for (const each of below) gather(lines, each);
    stanzas.set(head, lines);
  }
  return stanzas;
}

export function nestedLines({ outline, stanzas }: Config): readonly Outline[] {
  return (
    outline ?? [...stanzas].map(([text, lines]) => ({ text, below: lines.map((line) => ({ text: line, below: [] })) }))
  );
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

const isTopLevel = (line: string): boolean => interfaceHeading.test(line);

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
