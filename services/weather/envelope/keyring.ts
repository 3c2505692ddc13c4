import { hash, hkdfSync, pbkdf2Sync } from "node:crypto";

/** OpenSSL's EVP_BytesToKey with MD5, one round and no salt: 32 bytes of key, then 16 of IV. */
function bytesToKey(password: string): Buffer {
  const secret = Buffer.from(password);
  const blocks = [hash("md5", secret, "buffer")];
  while (blocks.length < 3) blocks.push(hash("md5", Buffer.concat([...blocks.slice(-1), secret]), "buffer"));
  return Buffer.concat(blocks);
}

/** The keys of all three envelopes. Deriving them takes tens of milliseconds, so it is done once. */
export class Keyring {
  readonly #password: string;
  readonly #cbc: Buffer;
  readonly #gcm: Buffer;

  constructor({ password, salt }: { readonly password: string; readonly salt: string }) {
    this.#password = password;
    this.#cbc = pbkdf2Sync(password, salt, 100_000, 32, "sha256");
    // A key of its own, so that a reader that also accepts CBC cannot be used to attack GCM.
    this.#gcm = Buffer.from(hkdfSync("sha256", this.#cbc, "", "croft dweet gcm 1", 32));
  }

  get gcm(): Buffer {
    return this.#gcm;
  }

  get cbc(): Buffer {
    return this.#cbc;
  }

  get legacy(): { key: Buffer; iv: Buffer } {
    const bytes = bytesToKey(this.#password);
    return { key: bytes.subarray(0, 32), iv: bytes.subarray(32) };
  }
}
