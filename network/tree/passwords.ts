import { createHash, pbkdf2Sync, scryptSync } from "node:crypto";

const type7Key = "dsfd;kfoA,.iyewrkldJKDHSUBsgvca69834ncxv9873254k;fg87";
const cryptDigits = "./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
const base64Digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/** Type 7 is the password XORed with a fixed key, from an offset that its first two digits give. */
export function decodeType7(encoded: string): string | undefined {
  if (!/^\d\d(?:[\dA-F]{2})+$/i.test(encoded)) return undefined;
  const offset = Number(encoded.slice(0, 2));
  const bytes = Buffer.from(encoded.slice(2), "hex");
  return Buffer.from(bytes.map((byte, at) => byte ^ type7Key.charCodeAt((offset + at) % type7Key.length))).toString();
}

function md5Crypt(password: Buffer, salt: string): string {
  const md5 = (...parts: (Buffer | string)[]): Buffer =>
    parts.reduce((hash, part) => hash.update(part), createHash("md5")).digest();
  const bits = [...password.length.toString(2)].reverse();
  let digest = md5(
    password,
    `$1$${salt}`,
    Buffer.alloc(password.length, md5(password, salt, password)),
    ...bits.map((bit) => (bit === "1" ? Buffer.alloc(1) : password.subarray(0, 1))),
  );
  for (let round = 0; round < 1000; round++) {
    const [first, last] = round % 2 ? [password, digest] : [digest, password];
    digest = md5(first, round % 3 ? salt : "", round % 7 ? password : "", last);
  }
  const groups = [[0, 6, 12], [1, 7, 13], [2, 8, 14], [3, 9, 15], [4, 10, 5], [11]];
  return groups
    .flatMap((group) => {
      const value = group.reduce((sum, at) => sum * 256 + digest.readUInt8(at), 0);
      return Array.from({ length: group.length + 1 }, (_, place) => cryptDigits[(value >> (6 * place)) & 63]);
    })
    .join("");
}

const ciscoBase64 = (bytes: Buffer): string =>
  bytes.toString("base64").replace(/./g, (digit) => cryptDigits[base64Digits.indexOf(digit)] ?? "");

/** By the mark that a hash begins with: types 5, 8 and 9. */
const hashers: Readonly<Record<string, (password: Buffer, salt: string) => string>> = {
  1: md5Crypt,
  8: (password, salt) => ciscoBase64(pbkdf2Sync(password, salt, 20_000, 32, "sha256")),
  9: (password, salt) => ciscoBase64(scryptSync(password, salt, 32, { N: 16_384, r: 1, p: 1 })),
};

/** Whether `hash`, as a switch shows it, was made from this password. */
export function isHashOf(hash: string, password: string): boolean {
  const [, mark = "", salt = "", digest] = hash.split("$");
  return digest !== undefined && hashers[mark]?.(Buffer.from(password), salt) === digest;
}
