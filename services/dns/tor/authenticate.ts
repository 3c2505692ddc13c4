import { createHmac, randomBytes, timingSafeEqual } from "node:crypto";
import { readFile, stat } from "node:fs/promises";
import type { ControlPort } from "./control-port.ts";
import { quotedValue } from "./replies.ts";

export interface Credentials {
  readonly password?: string | undefined;
  readonly cookieFile?: string | undefined;
}

const cookieSize = 32;

async function readCookie(file: string): Promise<Buffer> {
  try {
    if ((await stat(file)).size === cookieSize) return await readFile(file);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new Error(`the cookie in ${file} cannot be read (${code}). Let this user read it, or use a password`);
  }
  throw new Error(
    `${file} is not a cookie of ${cookieSize} bytes. Set control.cookieFile to Tor's control_auth_cookie`,
  );
}

/** SAFECOOKIE: Tor proves that it knows the cookie before we do, and the cookie itself is never sent. */
async function proveCookie(port: ControlPort, file: string): Promise<string> {
  const cookie = await readCookie(file);
  const nonce = randomBytes(32);
  const challenge = await port.command(`AUTHCHALLENGE SAFECOOKIE ${nonce.toString("hex")}`);
  const [, serverHash = "", serverNonce = ""] =
    /SERVERHASH=([\da-f]{64}) SERVERNONCE=([\da-f]{64})/i.exec(challenge) ?? [];
  const hash = (direction: string): Buffer =>
    createHmac("sha256", `Tor safe cookie authentication ${direction} hash`)
      .update(Buffer.concat([cookie, nonce, Buffer.from(serverNonce, "hex")]))
      .digest();
  if (serverHash === "" || !timingSafeEqual(Buffer.from(serverHash, "hex"), hash("server-to-controller"))) {
    throw new Error(`the control port does not know the cookie in ${file}. Check that both belong to the same Tor`);
  }
  return hash("controller-to-server").toString("hex");
}

async function proof(port: ControlPort, { password, cookieFile }: Credentials): Promise<string> {
  // In hexadecimal, no password can break out of the command.
  if (password !== undefined) return Buffer.from(password).toString("hex");
  if (cookieFile !== undefined) return proveCookie(port, cookieFile);

  const offer = await port.command("PROTOCOLINFO 1");
  const methods = /METHODS=(\S+)/.exec(offer)?.[1]?.split(",") ?? [];
  const offeredFile = quotedValue(offer, "COOKIEFILE");
  if (methods.includes("NULL")) return "";
  if (methods.includes("SAFECOOKIE") && offeredFile !== undefined) return proveCookie(port, offeredFile);
  throw new Error("Tor wants a password. Set CROFT_DNS_CONTROL_PASSWORD");
}

export async function authenticate(port: ControlPort, credentials: Credentials): Promise<void> {
  await port.command(`AUTHENTICATE ${await proof(port, credentials)}`.trim());
}
