import { createCipheriv, createDecipheriv, type Decipheriv, randomBytes } from "node:crypto";
import type { EnvelopeName } from "../dweet/settings.ts";
import type { Keyring } from "./keyring.ts";

export type Content = Readonly<Record<string, unknown>>;

const gcmVersion = 1;

export function seal(envelope: Exclude<EnvelopeName, "legacy">, plain: string, keyring: Keyring): Content {
  if (envelope === "cbc") {
    const iv = randomBytes(16);
    const cipher = createCipheriv("aes-256-cbc", keyring.cbc, iv);
    return { iv: iv.toString("base64"), mesg: Buffer.concat([cipher.update(plain), cipher.final()]).toString("hex") };
  }
  const iv = randomBytes(12);
  const cipher = createCipheriv("aes-256-gcm", keyring.gcm, iv);
  const data = Buffer.concat([cipher.update(plain), cipher.final()]).toString("base64");
  return { v: gcmVersion, iv: iv.toString("base64"), data, tag: cipher.getAuthTag().toString("base64") };
}

function envelopeOf(content: Content): EnvelopeName {
  if (typeof content.v === "number" && content.v > gcmVersion) {
    throw new Error(`The envelope has format ${content.v}, and this croft knows only ${gcmVersion}. Upgrade croft.`);
  }
  if (content.tag !== undefined) return "gcm";
  if (content.mesg !== undefined) return content.iv === undefined ? "legacy" : "cbc";
  throw new Error("The dweet is not in an envelope. Its sender has to encrypt it.");
}

/** A plus sign becomes a space when a sender puts base64 in a query without escaping it. */
const base64 = (text: unknown): Buffer => Buffer.from(String(text).replaceAll(" ", "+"), "base64");

function decipherFor(envelope: EnvelopeName, content: Content, keyring: Keyring): Decipheriv {
  if (envelope === "cbc") return createDecipheriv("aes-256-cbc", keyring.cbc, base64(content.iv));
  if (envelope === "legacy") return createDecipheriv("aes-256-cbc", keyring.legacy.key, keyring.legacy.iv);
  // Without the length, Node would accept a tag cut to four bytes.
  return createDecipheriv("aes-256-gcm", keyring.gcm, base64(content.iv), { authTagLength: 16 }).setAuthTag(
    base64(content.tag),
  );
}

/** Decrypts a dweet's content to the JSON in it. `accept` keeps a hub from passing off a weaker envelope. */
export function unseal(
  content: unknown,
  accept: readonly EnvelopeName[],
  keyring: Keyring,
): { envelope: EnvelopeName; payload: unknown } {
  const fields = (content ?? {}) as Content;
  const envelope = envelopeOf(fields);
  if (!accept.includes(envelope)) {
    throw new Error(
      `The dweet is in the ${envelope} envelope, which is not accepted. If you expect it, add it to "accept".`,
    );
  }
  try {
    const decipher = decipherFor(envelope, fields, keyring);
    const sealed = envelope === "gcm" ? base64(fields.data) : Buffer.from(String(fields.mesg), "hex");
    const plain = new TextDecoder("utf-8", { fatal: true }).decode(
      Buffer.concat([decipher.update(sealed), decipher.final()]),
    );
    return { envelope, payload: JSON.parse(plain) };
  } catch {
    // One message for bad padding and bad JSON alike: telling them apart would make a padding oracle.
    throw new Error(
      `The ${envelope} envelope does not decrypt. Check the password and salt; or it was altered on the way.`,
    );
  }
}
