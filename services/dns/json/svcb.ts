// The parameters of SVCB and HTTPS records (RFC 9460).
import { base64, ipv4, ipv6, text, u16, withLength } from "./fields.ts";

const keyNames = ["mandatory", "alpn", "no-default-alpn", "port", "ipv4hint", "ech", "ipv6hint", "dohpath", "ohttp"];

function keyNumber(name: string): number {
  const known = keyNames.indexOf(name === "echconfig" ? "ech" : name);
  return known >= 0 ? known : u16(/^key(\d+)$/.exec(name)?.[1] ?? "").readUInt16BE();
}

/** A list's items are escaped a second time, so that one can hold a comma. */
function list(value: string, encode: (item: string) => Buffer): Buffer[] {
  const items = value.match(/(?:\\.|[^\\,])+/gs) ?? [];
  if (items.length === 0 || items.join(",") !== value) throw new Error("expected a list with commas between");
  return items.map((item) => encode(item.replace(/\\(.)/gs, "$1")));
}

function encodeValue(name: string, bytes: Buffer): Buffer {
  const value = bytes.toString("latin1");
  switch (name) {
    case "mandatory":
      return Buffer.concat(list(value, (key) => u16(String(keyNumber(key)))).sort(Buffer.compare));
    case "alpn":
      return Buffer.concat(list(value, (protocol) => withLength(Buffer.from(protocol, "latin1"))));
    case "port":
      return u16(value);
    case "ipv4hint":
      return Buffer.concat(list(value, ipv4));
    case "ipv6hint":
      return Buffer.concat(list(value, ipv6));
    case "ech":
    case "echconfig":
      return base64(value);
    case "no-default-alpn":
    case "ohttp":
      if (value !== "") throw new Error(`expected no value for ${name}`);
      return bytes;
    default:
      return bytes;
  }
}

export function serviceParameters(words: readonly string[]): Buffer {
  const parameters = words.map((word) => {
    const [name = "", ...rest] = word.split("=");
    return { key: keyNumber(name), value: encodeValue(name, text(rest.join("="))) };
  });
  if (new Set(parameters.map(({ key }) => key)).size < parameters.length) throw new Error("expected each key once");
  parameters.sort((one, other) => one.key - other.key);
  return Buffer.concat(parameters.flatMap(({ key, value }) => [u16(String(key)), u16(String(value.length)), value]));
}
