// The fields of a zone file's records, each from its text to its bytes. Every one throws on text that it cannot read.
import { isIPv4, isIPv6 } from "node:net";
import dnsPacket from "dns-packet";

function refuse(what: string): never {
  throw new Error(`expected ${what}`);
}

/** Splits at white space, except within quotes or after a backslash. Quotes and escapes stay in the words. */
export function splitWords(text: string): string[] {
  const words: string[] = [];
  let [word, quoted] = ["", false];
  for (let index = 0; index < text.length; index++) {
    const character = text.charAt(index);
    if (character === '"') quoted = !quoted;
    if (character === "\\") word += character + (text[++index] ?? refuse("a character after the backslash"));
    else if (quoted || !" \t\r\n".includes(character)) word += character;
    else if (word !== "") {
      words.push(word);
      word = "";
    }
  }
  if (quoted) refuse("a closing quote");
  return word === "" ? words : [...words, word];
}

/** Undoes `\DDD` and `\X`. */
function unescapeBytes(text: string): Buffer {
  const bytes = Buffer.from(text)
    .toString("latin1")
    .replace(/\\(\d{1,3}|\D|$)/g, (_, escaped: string) => {
      if (/^\D$/.test(escaped)) return escaped;
      return escaped.length === 3 && Number(escaped) < 256 ? String.fromCharCode(Number(escaped)) : refuse("\\DDD");
    });
  return Buffer.from(bytes, "latin1");
}

/** Text with or without quotes, and with no length before it. */
export function text(word: string): Buffer {
  const inner = word.length >= 2 && word.startsWith('"') && word.endsWith('"') ? word.slice(1, -1) : word;
  return inner.replace(/\\./gs, "").includes('"') ? refuse("one string") : unescapeBytes(inner);
}

export function withLength(bytes: Buffer, most: number = 255): Buffer {
  return bytes.length > most ? refuse(`at most ${most} bytes`) : Buffer.concat([Buffer.of(bytes.length), bytes]);
}

export function characterString(word: string): Buffer {
  return withLength(text(word));
}

/** As many character strings as the bytes need. */
export function characterStrings(bytes: Buffer): Buffer {
  const count = Math.max(Math.ceil(bytes.length / 255), 1);
  return Buffer.concat(Array.from({ length: count }, (_, n) => withLength(bytes.subarray(n * 255, n * 255 + 255))));
}

/** A name from the root, with or without its last dot. */
export function name(word: string): Buffer {
  if (word === "." || word === "") return Buffer.of(0);
  // Names on the wire are punycode, so letters beyond ASCII are a server's own rendering of other bytes.
  if (/[^ -~]/.test(word)) refuse("a name in ASCII");
  const labels = word
    .replace(/\\(.)/g, (escaped, character) => (character === "." ? "\\046" : escaped))
    .replace(/\.$/, "")
    .split(".")
    .map((label) => (label === "" ? refuse("a label") : withLength(unescapeBytes(label), 63)));
  const bytes = Buffer.concat([...labels, Buffer.of(0)]);
  return bytes.length > 255 ? refuse("a name of at most 255 bytes") : bytes;
}

function unsigned(size: number): (word: string) => Buffer {
  return (word) => {
    if (!/^\d{1,10}$/.test(word) || Number(word) >= 256 ** size) refuse(`a number of ${size * 8} bits`);
    const bytes = Buffer.alloc(size);
    bytes.writeUIntBE(Number(word), 0, size);
    return bytes;
  };
}

export const [u8, u16, u32] = [unsigned(1), unsigned(2), unsigned(4)];

/** dns-packet's codec for one type's data. What it encodes starts with a 16-bit length. */
const codecs = dnsPacket as unknown as Record<"a" | "aaaa", { encode(address: string): Buffer }>;

export function ipv4(word: string): Buffer {
  return isIPv4(word) ? codecs.a.encode(word).subarray(2) : refuse("an IPv4 address");
}

export function ipv6(word: string): Buffer {
  if (!isIPv6(word) || word.includes("%")) refuse("an IPv6 address");
  // The URL parser rewrites a dotted tail, as in ::ffff:192.0.2.1, which dns-packet would misread.
  return codecs.aaaa.encode(new URL(`http://[${word}]`).hostname.slice(1, -1)).subarray(2);
}

export function hex(word: string): Buffer {
  return /^[\da-f]*$/i.test(word) && word.length % 2 === 0 ? Buffer.from(word, "hex") : refuse("hexadecimal");
}

export function base64(word: string): Buffer {
  const bytes = Buffer.from(word, "base64");
  return bytes.toString("base64").replace(/={1,2}$/, "") === word.replace(/={1,2}$/, "") ? bytes : refuse("base64");
}

export function salt(word: string): Buffer {
  return withLength(word === "-" ? Buffer.alloc(0) : hex(word));
}

/** NSEC3's next owner, in base32 with the extended hex alphabet. */
export function hashedName(word: string): Buffer {
  if (!/^[\da-v]{1,408}$/i.test(word)) refuse("base32");
  const bits = [...word].map((digit) => Number.parseInt(digit, 32).toString(2).padStart(5, "0")).join("");
  return withLength(Buffer.from((bits.match(/.{8}/g) ?? []).map((byte) => Number.parseInt(byte, 2))));
}

/** Seconds since 1970, or YYYYMMDDHHmmSS (RFC 4034). */
export function time(word: string): Buffer {
  if (word.length !== 14) return u32(word);
  const stamp = word.replace(/^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)$/, "$1-$2-$3T$4:$5:$6.000Z");
  return new Date(stamp).toJSON() === stamp ? u32(String((Date.parse(stamp) / 1000) % 2 ** 32)) : refuse("a time");
}

const algorithms = new Map(
  Object.entries({
    ...{ RSAMD5: 1, DH: 2, DSA: 3, RSASHA1: 5, "DSA-NSEC3-SHA1": 6, "RSASHA1-NSEC3-SHA1": 7, RSASHA256: 8 },
    ...{ RSASHA512: 10, "ECC-GOST": 12, ECDSAP256SHA256: 13, ECDSAP384SHA384: 14, ED25519: 15, ED448: 16 },
  }),
);

/** A DNSSEC algorithm, by number or by name. */
export function algorithm(word: string): Buffer {
  return u8(String(algorithms.get(word.toUpperCase()) ?? word));
}
