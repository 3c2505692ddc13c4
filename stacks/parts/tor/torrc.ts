import { createHash } from "node:crypto";
import { z } from "zod";
import { fillTemplate } from "../../../files/templates.ts";

/** What keeps Tor private to the converter, and its health visible. */
const reserved = /^(socksport|controlport|hashedcontrolpassword|cookieauth\w*|datadirectory|runasdaemon|user)$/i;

const value = z.union(
  [z.string().regex(/^\P{Cc}*$/u, "keep a value on one line; for several, write a list"), z.number(), z.boolean()],
  "write text, a number, or true or false",
);

export const torOptions = z.record(
  z
    .string()
    .regex(/^[A-Za-z][A-Za-z0-9]*$/, "name an option of tor's, such as ExcludeExitNodes")
    .refine((key) => !reserved.test(key), "croft sets this option itself. Remove it."),
  z.union([value, z.array(value)], "write a value, or a list of values"),
);

/** In quotes, `#` starts no comment and a last backslash joins no line. */
function quoted(setting: z.output<typeof value>): string {
  return typeof setting === "string" ? `"${setting.replace(/["\\]/g, "\\$&")}"` : String(Number(setting));
}

/** What `tor --hash-password` prints: RFC 2440's iterated and salted SHA-1, over 65,536 bytes. */
export function hashControlPassword(password: string, salt: Buffer): string {
  const digest = createHash("sha1").update(Buffer.alloc(65_536, Buffer.concat([salt, Buffer.from(password)])));
  return `16:${salt.toString("hex")}60${digest.digest("hex")}`.toUpperCase();
}

export function torrc(password: string, options: z.output<typeof torOptions>): string {
  // A random salt would change the file, and so replace the container, on every `up`.
  const salt = createHash("sha256").update(`salt ${password}`).digest().subarray(0, 8);
  const lines = Object.entries(options).flatMap(([key, values]) =>
    [values].flat().map((one) => ({ key, value: quoted(one) })),
  );
  const namesObfs4 = (option: string): boolean =>
    lines.some(({ key, value }) => key.toLowerCase() === option && /^"\s*(\w+,)*obfs4\b/.test(value));
  return fillTemplate("tor/torrc", {
    hashedPassword: hashControlPassword(password, salt),
    obfs4: namesObfs4("bridge") && !namesObfs4("clienttransportplugin"),
    options: lines,
  });
}
