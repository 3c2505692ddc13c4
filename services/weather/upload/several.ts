import { Refusal } from "./refusal.ts";

const headerLine = /^[\w-]+:(?!\/\/)/;
const identity = /(?:^|[?&/ ]|\.php|\.asp)(id|wsid|passkey|mac)=/gi;
const opening = /^(?:GET |POST |https?:\/\/|\/[^=&]*\?)/i;

/** A line break inside one upload is mended. Joining two uploads in that way would give one the other's values. */
export function refuseSeveral(text: string): void {
  const earlierNames = new Set<string>();
  let hasFields = false;
  for (const line of text.split("\n").map((each) => each.trim())) {
    if (headerLine.test(line)) continue;
    const names = Array.from(line.matchAll(identity), ([, name = ""]) => name.toLowerCase());
    if ((hasFields && opening.test(line)) || names.some((name) => earlierNames.has(name))) {
      throw new Refusal("malformed", "It holds more than one upload. Give one at a time.");
    }
    for (const name of names) earlierNames.add(name);
    hasFields ||= line.includes("=");
  }
}
