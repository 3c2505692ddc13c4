import { typeName, typeNumber } from "../wire/type-names.ts";
import * as field from "./fields.ts";
import { serviceParameters } from "./svcb.ts";

/** A type's fields, one word each, and what to make of the words that remain. */
interface Layout {
  readonly fields: readonly ((word: string) => Buffer)[];
  readonly rest?: (words: readonly string[]) => Buffer;
}

const { algorithm, characterString, name, salt, text, time, u8, u16, u32 } = field;

function typeField(word: string): Buffer {
  return u16(String(typeNumber(word)));
}

/** RFC 4034, section 4.1.2. */
function typeBitmap(words: readonly string[]): Buffer {
  const types = words.map(typeNumber).sort((one, other) => one - other);
  const windows = [...Map.groupBy(types, (type) => type >> 8)].map(([window, members]) => {
    const bitmap = Buffer.alloc((((members.at(-1) ?? 0) & 0xff) >> 3) + 1);
    for (const type of members) {
      const offset = (type & 0xff) >> 3;
      bitmap[offset] = bitmap.readUInt8(offset) | (0x80 >> (type & 7));
    }
    return Buffer.concat([Buffer.of(window), field.withLength(bitmap)]);
  });
  return Buffer.concat(windows);
}

function joined(decode: (word: string) => Buffer): (words: readonly string[]) => Buffer {
  return (words) => {
    if (words.length === 0) throw new Error("expected more fields");
    return decode(words.join(""));
  };
}

const [hex, base64] = [joined(field.hex), joined(field.base64)];

const layoutsByNames: Readonly<Record<string, Layout>> = {
  A: { fields: [field.ipv4] },
  AAAA: { fields: [field.ipv6] },
  "NS CNAME PTR DNAME MB MD MF MG MR": { fields: [name] },
  SOA: { fields: [name, name, u32, u32, u32, u32, u32] },
  "MX AFSDB RT KX LP": { fields: [u16, name] },
  "RP MINFO TALINK": { fields: [name, name] },
  PX: { fields: [u16, name, name] },
  HINFO: { fields: [characterString, characterString] },
  SRV: { fields: [u16, u16, u16, name] },
  NAPTR: { fields: [u16, u16, characterString, characterString, characterString, name] },
  URI: { fields: [u16, u16, text] },
  CAA: { fields: [u8, characterString, text] },
  "DS CDS DLV": { fields: [u16, algorithm, u8], rest: hex },
  "DNSKEY CDNSKEY": { fields: [u16, u8, algorithm], rest: base64 },
  RRSIG: { fields: [typeField, algorithm, u8, u32, time, time, u16, name], rest: base64 },
  NSEC: { fields: [name], rest: typeBitmap },
  NSEC3: { fields: [u8, u8, u16, salt, field.hashedName], rest: typeBitmap },
  NSEC3PARAM: { fields: [u8, u8, u16, salt] },
  CSYNC: { fields: [u32, u16], rest: typeBitmap },
  SSHFP: { fields: [u8, u8], rest: hex },
  "TLSA SMIMEA": { fields: [u8, u8, u8], rest: hex },
  ZONEMD: { fields: [u32, u8, u8], rest: hex },
  "DHCID OPENPGPKEY": { fields: [], rest: base64 },
  "SVCB HTTPS": { fields: [u16, name], rest: serviceParameters },
};

const layouts = new Map(
  Object.entries(layoutsByNames).flatMap(([names, layout]) => names.split(" ").map((type) => [type, layout] as const)),
);

/** RFC 3597: `\# length hex`. */
function genericData(data: string): Buffer {
  const [, length = "", ...digits] = field.splitWords(data);
  const bytes = field.hex(digits.join(""));
  if (bytes.length !== u16(length).readUInt16BE()) throw new Error(`expected ${length} bytes`);
  return bytes;
}

function textData(data: string, neverQuoted: boolean): Buffer {
  const quotedStrings = /"(?:\\.|[^\\"])*"/gs;
  const quoted = !neverQuoted && data.startsWith('"') && data.replace(quotedStrings, "").trim() === "";
  const strings = quoted ? (data.match(quotedStrings) ?? []).map(text) : [Buffer.from(data)];
  return Buffer.concat(strings.map(field.characterStrings));
}

/** A record's data, from a JSON reply's text. Throws rather than guess. `bareText` says that TXT is never quoted. */
export function recordData(type: number, data: string, bareText: boolean = false): Buffer {
  const isText = ["TXT", "SPF"].includes(typeName(type));
  // Bare text may start with anything, and is still text.
  if (data.startsWith("\\# ") && !(isText && bareText)) return genericData(data);
  if (!data.isWellFormed() || data.includes("\uFFFD")) throw new Error("its bytes were lost on the way into JSON");
  if (isText) return textData(data, bareText);

  const layout = layouts.get(typeName(type));
  if (layout === undefined) throw new Error("croft does not read this type's text");
  const { fields, rest } = layout;
  const words = field.splitWords(data);
  if (words.length < fields.length || (rest === undefined && words.length > fields.length)) {
    throw new Error(`expected ${fields.length} fields`);
  }
  const parts = fields.map((encode, index) => encode(words[index] as string));
  return Buffer.concat(rest ? [...parts, rest(words.slice(fields.length))] : parts);
}
