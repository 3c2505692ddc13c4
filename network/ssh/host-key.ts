import type { ServerHostKeyAlgorithm } from "ssh2";
import type { Login } from "../intent/connection.ts";
import { type Blame, readNamedFile } from "./credentials.ts";
import { keyFingerprint, knownHostsFiles, knownKeys } from "./known-hosts.ts";

export interface HostTrust {
  /** In order of preference. A server has several keys, and must be asked for one that is known. */
  readonly algorithms: ServerHostKeyAlgorithm[];
  /** Why this key cannot be trusted, or undefined if it can. For a key that is only unknown, it has `fingerprint`. */
  objectionTo(key: Buffer): Error | undefined;
}

const algorithms: ServerHostKeyAlgorithm[] = [
  "ssh-ed25519",
  "ecdsa-sha2-nistp256",
  "ecdsa-sha2-nistp384",
  "ecdsa-sha2-nistp521",
  "rsa-sha2-512",
  "rsa-sha2-256",
  "ssh-rsa",
];

const ifExpected =
  "Either the key was replaced, or this is another machine. No credentials were sent. If it was replaced,";

export function hostTrust(login: Login, host: string, blame: Blame): HostTrust {
  const { hostKey, port } = login;
  if (hostKey !== undefined) {
    const objectionTo = (key: Buffer): Error | undefined => {
      if (keyFingerprint(key) === hostKey.replace(/=$/, "")) return undefined;
      const what = `The host key of ${host} is ${keyFingerprint(key)}, and not the pinned one`;
      return blame("hostKey", what, `${ifExpected} change "hostKey".`);
    };
    return { algorithms, objectionTo };
  }
  const known = knownHostsFiles(login.knownHosts).flatMap((file) =>
    knownKeys(readNamedFile(file, "knownHosts", blame), host, port).map((key) => ({ ...key, file })),
  );
  const trusted = known.filter(({ revoked }) => !revoked);
  const isKnown = (algorithm: string): boolean =>
    trusted.some(({ type }) => type === algorithm.replace(/^rsa-sha2-\d+$/, "ssh-rsa"));
  return {
    algorithms: algorithms.toSorted((one, other) => Number(isKnown(other)) - Number(isKnown(one))),
    objectionTo(key): Error | undefined {
      const fingerprint = keyFingerprint(key);
      const offered = `The host key of ${host} is ${fingerprint}`;
      const revoked = known.find((entry) => entry.revoked && entry.fingerprint === fingerprint);
      if (revoked)
        return blame("host", `${offered}, which ${revoked.file}:${revoked.line} revokes`, "Give it a new key.");
      if (trusted.some((entry) => entry.fingerprint === fingerprint)) return undefined;
      const [other] = trusted;
      if (other)
        return blame(
          "host",
          `${offered}, and not the one in ${other.file}:${other.line}`,
          `${ifExpected} correct that line.`,
        );
      const fix = `Check it on the device's console, then add "hostKey: ${fingerprint}". No credentials were sent.`;
      return Object.assign(blame("host", `${offered}, which is neither pinned nor in known_hosts`, fix), {
        fingerprint,
      });
    },
  };
}
