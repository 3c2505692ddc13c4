// The converter's settings as its container needs them, where the project's files have other paths.
import { posix } from "node:path";
import { asRecord } from "../../../files/record.ts";
import { isListUrl } from "../../../services/dns/block/settings.ts";
import type { DnsSettings } from "../../../services/dns/settings.ts";
import type { Path } from "../../file/problems.ts";

type Shippable = Pick<DnsSettings, "block" | "groups" | "records">;

/** It keeps the project's own path, so that `croft dns why` names a file that the user knows. */
export function shippedPath(file: string): string {
  return posix.join("/app/project", ...file.split(/[/\\]/).map((part) => (part === ".." ? "_up" : part)));
}

export function namesListFile(path: Path, text: string): boolean {
  return path.at(-2) === "lists" && path.at(-3) === "block" && text !== "" && !isListUrl(text);
}

/** The lists that are files, in settings that may still hold Pulumi's outputs. A file's name cannot be one. */
export function listFiles({ block, groups }: { block?: unknown; groups?: unknown }): string[] {
  const blocks = [block, ...Object.values(asRecord(groups)).map((group) => asRecord(group).block)];
  const entries = blocks.flatMap((one) => asRecord(one).lists);
  return [...new Set(entries.filter((entry): entry is string => typeof entry === "string" && !isListUrl(entry)))];
}

function mapEntries<Value>(
  given: Readonly<Record<string, Value>>,
  change: (key: string, value: Value) => [string, Value],
): Record<string, Value> {
  return Object.fromEntries(Object.entries(given).map(([key, value]) => change(key, value)));
}

export function shippedSettings<Settings extends Shippable>(settings: Settings): Settings {
  const ship = (block: Shippable["block"]): Shippable["block"] => ({
    ...block,
    lists: block.lists.map((entry) => (isListUrl(entry) ? entry : shippedPath(entry))),
  });
  const { block, groups, records } = settings;
  return {
    ...settings,
    block: ship(block),
    groups: groups && mapEntries(groups, (name, group) => [name, { ...group, block: ship(group.block) }]),
    // Any key `ca` is taken for a file of certificates, but this one is a host. Its last dot changes nothing else.
    records: records && mapEntries(records, (name, value) => [name === "ca" ? "ca." : name, value]),
  };
}
