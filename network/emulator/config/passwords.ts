// The forms in which IOS keeps a password, by their type numbers.
import { createHash, pbkdf2Sync, randomInt, scryptSync } from "node:crypto";

const cryptAlphabet = "./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
const base64Alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const type7Key = "dsfd;kfoA,.iyewrkldJKDHSUBsgvca69834ncxv9873254k;fg87";

export type HashType = "5" | "8" | "9";

const randomSalt = (length: number): string => Array.from({ length }, () => cryptAlphabet[randomInt(64)]).join("");

const encode = (bytes: Buffer): string =>
  [...bytes.toString("base64")].map((letter) => cryptAlphabet[base64Alphabet.indexOf(letter)] ?? "").join("");

const md5 = (...parts: readonly (Buffer | string)[]): Buffer =>
  parts.reduce((hash, part) => hash.update(part), createHash("md5")).digest();

/** MD5-crypt, as Unix has it. */
function md5Crypt(password: string, salt: string): string {
  const bytes = Buffer.from(password);
  const start = [bytes, "$1$", salt, Buffer.alloc(bytes.length, md5(bytes, salt, bytes))];
  for (let bits = bytes.length; bits > 0; bits >>= 1) start.push(bits & 1 ? "\0" : bytes.subarray(0, 1));
  let digest = md5(...start);
  for (let round = 0; round < 1000; round++) {
    const [first, last] = round % 2 ? [bytes, digest] : [digest, bytes];
    digest = md5(first, round % 3 ? salt : "", round % 7 ? bytes : "", last);
  }
  const groups = [[0, 6, 12], [1, 7, 13], [2, 8, 14], [3, 9, 15], [4, 10, 5], [11]];
  const letters = groups.flatMap((group) => {
    const value = group.reduce((sum, index) => sum * 256 + digest.readUInt8(index), 0);
    return Array.from({ length: group.length + 1 }, (_, place) => cryptAlphabet[(value >> (6 * place)) & 63]);
  });
  return letters.join("");
}

export function hashSecret(type: HashType, password: string, salt: string = randomSalt(type === "5" ? 4 : 14)): string {
  if (type === "5") return `$1$${salt}$${md5Crypt(password, salt)}`;
  const key =
    type === "8"
      ? pbkdf2Sync(password, salt, 20_000, 32, "sha256")
      : scryptSync(password, salt, 32, { N: 16384, r: 1, p: 1 });
  return `$${type}$${salt}$${encode(key)}`;
}

export function type7(password: string, offset: number = randomInt(16)): string {
  const bytes = Buffer.from(password).map((byte, at) => byte ^ type7Key.charCodeAt((offset + at) % type7Key.length));
  return String(offset).padStart(2, "0") + Buffer.from(bytes).toString("hex").toUpperCase();
}

const beforePassword = [
  String.raw`(?:enable |username .*? |neighbor \S+ |ip ftp |ppp chap )?password(?: level \d+)?`,
  "(?:tacacs|radius)-server (?:host .*? )?key",
  "(?:client .*? )?server-key",
  String.raw`(?:standby \d+ authentication md5 )?key-string`,
  String.raw`ip ospf (?:authentication-key|message-digest-key \d+ md5)`,
];
const plainPassword = (starts: readonly string[]): RegExp =>
  new RegExp(`^(${starts.join("|")}) (?![67] |encryption aes$)(?:0 )?(.+)`);
const anywhere = plainPassword(beforePassword);
const underServer = plainPassword(["key"]);

/** A line as `service password-encryption` leaves it. */
export function withPasswordEncrypted(text: string, heading: string): string {
  const pattern = /^(tacacs|radius) server /.test(heading) ? underServer : anywhere;
  return text.replace(pattern, (_, start: string, password: string) => `${start} 7 ${type7(password)}`);
}
