import { parse } from "yaml";
import { readText } from "../../files/text.ts";

/** As much of the stack file as the proof needs. `pulumi up` has accepted the file, edits and all. */
export interface Site {
  /** Each as HOST:PORT, where the part is there and published. */
  readonly dns?: string;
  readonly relay?: string;
  readonly kafka?: string;
  readonly topic?: string;
  readonly tor: boolean;
  readonly wunderground: boolean;
  readonly switches: boolean;
}

interface Part {
  readonly publish?: string;
  readonly topic?: string;
  readonly wunderground?: { readonly enabled?: boolean };
}

function reachedAt(part: Part | undefined, usualPort: number): string | undefined {
  const address = part?.publish?.replace(/^0\.0\.0\.0/, "127.0.0.1");
  return address === undefined || /^([^:]+|\[.*\]):\d+$/.test(address) ? address : `${address}:${usualPort}`;
}

export function readSite(stackFile: string): Site {
  const config: Record<string, Part | undefined> = parse(readText(stackFile)).config ?? {};
  const wunderground = config["croft:relay"]?.wunderground;
  return {
    dns: reachedAt(config["croft:dns"], 53),
    relay: reachedAt(config["croft:relay"], 9080),
    kafka: reachedAt(config["croft:kafka"], 9092),
    topic: config["croft:kafka"]?.topic,
    tor: "croft:tor" in config,
    wunderground: wunderground !== undefined && wunderground.enabled !== false,
    switches: "croft:switches" in config,
  };
}
