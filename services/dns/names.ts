// Domain names as people write them.
import { domainToASCII } from "node:url";
import { z } from "zod";

/** In lower case and punycode, with no last dot. Undefined if the text is not a domain name. */
export function plainName(text: string): string | undefined {
  const name = (/^[ -~]*$/.test(text) ? text.toLowerCase() : domainToASCII(text)).replace(/\.$/, "");
  return name.length <= 253 && /^([\w-]{1,63}\.)*[\w-]{1,63}$/.test(name) && !/[/?#\\]/.test(text) ? name : undefined;
}

/** A name that ends in a number is far more likely to be a mistyped address. */
export function isHostName(text: string): boolean {
  return !/(^|\.)\d+$/.test(plainName(text) ?? "0");
}

export const domainName = z.string().refine(isHostName, "write a name such as nas.home.arpa, with no wildcard or URL");

/** The name as DNS sends it, one byte to a character. `text` has passed `plainName`. */
export function toWireName(text: string): string {
  const labels = (plainName(text) ?? text).split(".");
  return `${labels.map((label) => String.fromCharCode(label.length) + label).join("")}\0`;
}

/** A name in wire form and each name above it, short of the root. */
export function* nameAndParents(wireName: string): Generator<string> {
  for (let offset = 0; offset < wireName.length - 1; offset += wireName.charCodeAt(offset) + 1) {
    yield wireName.slice(offset);
  }
}
