// The age format (age-encryption.org/v1) with a passphrase, on Node's native ciphers. The `age` command opens it too.
import { createCipheriv, createDecipheriv, createHmac, hkdfSync, randomBytes, scryptSync } from "node:crypto";
import { blocks, type Chunks } from "./blocks.ts";

const intro = "age-encryption.org/v1";
const header = /^(age-encryption\.org\/v1\n-> scrypt (\S{22}) (\d\d)\n(\S{43})\n---) (\S{43})\n/;
/** The header with a two-digit work factor, and the payload's nonce. */
const openingBytes = 150 + 16;
const blockBytes = 65_536;
const tagBytes = 16;
/** scrypt takes 2^N KiB. 64 MiB leaves room on a small host, and costs a guesser more than the stack file's own key. */
const workFactor = 16;
const mostWork = 20;

export const damaged = "it is damaged or cut off. Use another copy.";

const base64 = (bytes: Buffer): string => bytes.toString("base64").replace(/=+$/, "");
const derive = (fileKey: Buffer, salt: Buffer | "", purpose: string): Buffer =>
  Buffer.from(hkdfSync("sha256", fileKey, salt, purpose, 32));
const headerMac = (fileKey: Buffer, text: string): string =>
  base64(
    createHmac("sha256", derive(fileKey, "", "header"))
      .update(text)
      .digest(),
  );

function wrappingKey(passphrase: string, salt: Buffer, work: number): Buffer {
  const labelled = Buffer.concat([Buffer.from(`${intro}/scrypt`), salt]);
  return scryptSync(passphrase, labelled, 32, { N: 2 ** work, r: 8, p: 1, maxmem: 2 ** (work + 11) });
}

/** A block's place and whether it is the last are part of its seal, so none can be moved, dropped or added. */
function nonce(index: number, last: boolean): Buffer {
  const bytes = Buffer.alloc(12);
  bytes.writeUIntBE(index, 5, 6);
  bytes[11] = Number(last);
  return bytes;
}

function seal(key: Buffer, iv: Buffer, plain: Buffer): Buffer {
  const cipher = createCipheriv("chacha20-poly1305", key, iv, { authTagLength: tagBytes });
  return Buffer.concat([cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
}

function unseal(key: Buffer, iv: Buffer, sealed: Buffer, complaint: string): Buffer {
  try {
    const cipher = createDecipheriv("chacha20-poly1305", key, iv, { authTagLength: tagBytes });
    cipher.setAuthTag(sealed.subarray(-tagBytes));
    const plain = cipher.update(sealed.subarray(0, -tagBytes));
    cipher.final();
    return plain;
  } catch {
    throw new Error(complaint);
  }
}

export async function* encrypt(plain: Chunks, passphrase: string): Chunks {
  const [fileKey, salt, payloadNonce] = [randomBytes(16), randomBytes(16), randomBytes(16)];
  const wrapped = seal(wrappingKey(passphrase, salt, workFactor), nonce(0, false), fileKey);
  const text = `${intro}\n-> scrypt ${base64(salt)} ${workFactor}\n${base64(wrapped)}\n---`;
  yield Buffer.concat([Buffer.from(`${text} ${headerMac(fileKey, text)}\n`), payloadNonce]);
  const key = derive(fileKey, payloadNonce, "payload");
  let index = 0;
  for await (const { bytes, last } of blocks(plain, blockBytes)) yield seal(key, nonce(index++, last), bytes);
}

function payloadKey(opening: Buffer, passphrase: string): Buffer {
  const start = opening.toString("latin1");
  if (start === "") throw new Error("it is empty. Use another copy.");
  if (!intro.startsWith(start.slice(0, intro.length)))
    throw new Error('it is not a backup. Name a file that "croft backup" wrote.');
  const [, text, salt = "", work, wrapped = "", mac] = header.exec(start) ?? [];
  if (text === undefined || opening.length < openingBytes || Number(work) < 1 || Number(work) > mostWork)
    throw new Error(damaged);
  const fileKey = unseal(
    wrappingKey(passphrase, Buffer.from(salt, "base64"), Number(work)),
    nonce(0, false),
    Buffer.from(wrapped, "base64"),
    "the passphrase is wrong, or the file's first lines are damaged. Give the passphrase that the stack had when the backup was made.",
  );
  if (headerMac(fileKey, text) !== mac) throw new Error(damaged);
  return derive(fileKey, opening.subarray(-16), "payload");
}

/** Gives out no byte that has not been authenticated, and throws unless the file ends where it was sealed to. */
export async function* decrypt(sealed: Chunks, passphrase: string): Chunks {
  let key: Buffer | undefined;
  let index = 0;
  for await (const { bytes, last } of blocks(sealed, blockBytes + tagBytes, openingBytes)) {
    if (key === undefined) key = payloadKey(bytes, passphrase);
    else yield unseal(key, nonce(index++, last), bytes, damaged);
  }
  if (index === 0) throw new Error(damaged);
}
