// Pulumi's passphrase encryption. `pulumi config set --secret` does the same, at a second or two for each value.
import { createCipheriv, pbkdf2, randomBytes } from "node:crypto";
import { promisify } from "node:util";

export interface Sealer {
  /** A stack file's `encryptionsalt`. */
  readonly salt: string;
  /** A value for a stack file's `secure:`. */
  seal(text: string): string;
}

/** With the `encryptionsalt` of a stack that exists, or else with a new one. */
export async function passphraseSealer(passphrase: string, encryptionSalt?: string): Promise<Sealer> {
  const salt = encryptionSalt?.split(":")[1] ?? randomBytes(8).toString("base64");
  const key = await promisify(pbkdf2)(passphrase, Buffer.from(salt, "base64"), 1_000_000, 32, "sha256");
  const seal = (text: string): string => {
    const nonce = randomBytes(12);
    const cipher = createCipheriv("aes-256-gcm", key, nonce);
    const sealed = Buffer.concat([cipher.update(text), cipher.final(), cipher.getAuthTag()]);
    return `v1:${nonce.toString("base64")}:${sealed.toString("base64")}`;
  };
  // Pulumi tells a wrong passphrase by failing to decrypt this word.
  return { salt: encryptionSalt ?? `v1:${salt}:${seal("pulumi")}`, seal };
}
