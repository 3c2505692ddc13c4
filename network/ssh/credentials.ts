import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import ssh2, { type AnyAuthMethod, type ParsedKey } from "ssh2";
import type { Login, Secret } from "../intent/connection.ts";
import { IntentError } from "../intent/error.ts";

/** Makes the error for one of a login's keys, which may stand under `jump`. */
export type Blame = (key: string, what: string, fix: string) => IntentError;

export function blameUnder(...path: string[]): Blame {
  return (key, what, fix) => new IntentError([{ path: [...path, key], what, fix }]);
}

export function reveal(secret: Secret | undefined, key: string, blame: Blame): string | undefined {
  if (typeof secret !== "object") return secret;
  const value = process.env[secret.env];
  if (value) return value;
  throw blame(key, `The environment variable ${secret.env} is not set`, `Set it to the ${key}.`);
}

export function readNamedFile(path: string, key: string, blame: Blame): string {
  try {
    return readFileSync(path.replace(/^~(?=\/)/, homedir()), "utf8");
  } catch (error) {
    throw blame(key, `${path} cannot be read (${(error as NodeJS.ErrnoException).code})`, `Correct "${key}".`);
  }
}

const openedKeys = new Map<string, ParsedKey | Error>();

/** Decrypting a key stops the process for a second or more, which at every login would time other sessions out. */
function openKey(text: string, passphrase: string | undefined): ParsedKey | Error {
  const id = JSON.stringify([text, passphrase]);
  const key = openedKeys.get(id) ?? ssh2.utils.parseKey(text, passphrase);
  openedKeys.set(id, key);
  return key;
}

/** Each way that the login offers to prove itself. Keys come first: a refused password counts towards a lock-out. */
export function authMethods(login: Login, username: string, blame: Blame): AnyAuthMethod[] {
  const methods: AnyAuthMethod[] = [];
  const password = reveal(login.password, "password", blame);
  const key =
    login.privateKeyFile === undefined
      ? reveal(login.privateKey, "privateKey", blame)
      : readNamedFile(login.privateKeyFile, "privateKeyFile", blame);
  if (key !== undefined) {
    const parsed = openKey(key, reveal(login.passphrase, "passphrase", blame));
    if (parsed instanceof Error || !parsed.isPrivateKey()) {
      const cause = parsed instanceof Error ? parsed.message : "it is a public key";
      const fix = 'Give a private key in OpenSSH or PEM form, with its "passphrase" if it has one.';
      throw blame(login.privateKeyFile ? "privateKeyFile" : "privateKey", `The private key is unusable: ${cause}`, fix);
    }
    methods.push({ type: "publickey", username, key: parsed });
  }
  const agent = process.env.SSH_AUTH_SOCK;
  if (login.agent === true && !agent)
    throw blame("agent", "SSH_AUTH_SOCK is not set", "Start ssh-agent, and add the key.");
  if (agent && (login.agent ?? (password === undefined && key === undefined))) {
    methods.push({ type: "agent", username, agent });
  }
  if (password !== undefined) {
    let answered = false;
    methods.push(
      { type: "password", username, password },
      {
        type: "keyboard-interactive",
        username,
        // The password goes once, and only to a question that asks for one: a second ask means that it was wrong.
        prompt(_name, _instructions, _language, questions, finish) {
          const answers = questions.map(({ prompt }) =>
            !answered && /pass(?:word|code)/i.test(prompt) ? password : "",
          );
          answered ||= answers.includes(password);
          finish(answers);
        },
      },
    );
  }
  if (methods.length > 0) return methods;
  throw blame("password", "There is no way to log in", 'Give "password" or "privateKeyFile", or start ssh-agent.');
}
