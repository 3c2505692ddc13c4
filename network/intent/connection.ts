import { z } from "zod";

const variable = z.strictObject({ env: z.string().min(1).describe("The environment variable that holds it") });

export const secretText = z.union([z.string().min(1), variable], {
  error: "give it as text in quotes, or as { env: NAME }",
});

function secret(description: string): z.ZodOptional<z.ZodType<Secret, Secret>> {
  return secretText.meta({ description, secret: true }).optional();
}

export type Secret = string | { env: string };

/** How to reach one SSH server and log in. All of it is optional, since work on saved files needs none. */
const loginKeys = {
  host: z
    .string()
    .regex(/^[\w.:%-]{1,253}$/, "give a host name or an address, with no user, port or spaces")
    .optional()
    .describe("Its name or address"),
  port: z.int().min(1).max(65535).default(22).describe("Its SSH port"),
  username: z
    .string()
    .regex(/^\P{Cc}{1,128}$/u, "give a user name on one line")
    .optional()
    .describe("The user to log in as"),
  password: secret("The user's password, also given to a keyboard-interactive login"),
  privateKey: secret("A private key, as its text"),
  privateKeyFile: z.string().min(1).optional().describe("A private key, as the path of its file"),
  passphrase: secret("The passphrase of an encrypted private key"),
  agent: z
    .boolean()
    .optional()
    .describe("Offer the keys of the agent at SSH_AUTH_SOCK. On by default where no password or key is given"),
  hostKey: z
    .string()
    .regex(
      /^SHA256:[A-Za-z\d+/]{43}=?$/,
      "give the fingerprint as `ssh-keygen -l` prints it: SHA256: and 43 characters",
    )
    .optional()
    .describe("The fingerprint of its host key, as SHA256:…. Without it, the key must be in known_hosts"),
  knownHosts: z.string().min(1).optional().describe("The known_hosts file to use in place of ~/.ssh/known_hosts"),
  legacyAlgorithms: z
    .boolean()
    .default(false)
    .describe("Also offer SHA-1 key exchange and CBC ciphers, which are all that IOS 12 has"),
};

export const loginSchema = z.strictObject(loginKeys);

export const connectionKeys = {
  ...loginKeys,
  enableSecret: secret("The enable secret, for a user who logs in below privilege 15"),
  jump: loginSchema.optional().describe("An SSH server to go through, as with `ssh -J`"),
  timeoutSeconds: z
    .number()
    .positive()
    .max(600)
    .default(30)
    .describe("How long the switch may stay silent before croft gives up. Saving and reverting get four times as long"),
};

export const connectionSchema = z.object(connectionKeys);

export type Login = z.output<typeof loginSchema>;
export type Connection = z.output<typeof connectionSchema>;
