import type { Algorithms, Client, KexAlgorithm } from "ssh2";

const modernKex: KexAlgorithm[] = [
  "curve25519-sha256",
  "curve25519-sha256@libssh.org",
  "ecdh-sha2-nistp256",
  "ecdh-sha2-nistp384",
  "ecdh-sha2-nistp521",
  "diffie-hellman-group14-sha256",
  "diffie-hellman-group15-sha512",
  "diffie-hellman-group16-sha512",
  "diffie-hellman-group17-sha512",
  "diffie-hellman-group18-sha512",
];

/** Group exchange comes after the fixed groups that are as strong, since some IOS releases get it wrong. */
export function offeredAlgorithms(legacy: boolean | undefined): Algorithms {
  if (!legacy) return { kex: [...modernKex, "diffie-hellman-group-exchange-sha256"] };
  return {
    kex: [
      ...modernKex,
      "diffie-hellman-group14-sha1",
      "diffie-hellman-group-exchange-sha256",
      "diffie-hellman-group1-sha1",
      "diffie-hellman-group-exchange-sha1",
    ],
    cipher: { append: ["aes256-cbc", "aes192-cbc", "aes128-cbc", "3des-cbc"], prepend: [], remove: [] },
    hmac: { append: ["hmac-sha1-96", "hmac-md5"], prepend: [], remove: [] },
  };
}

/** ssh2's name for this bit is BAD_DHGEX. */
const noGroupExchange = 1;

/**
 * ssh2 withholds group exchange from any server that greets as `Cisco-1.25`, even one that offers nothing else, and has
 * no option for it. So this keeps the flag from being set. Its other flag for IOS, a limit of 4096 bits, stays.
 */
export function allowGroupExchange(client: Client): void {
  const protocol: unknown = Reflect.get(client, "_protocol");
  if (typeof protocol !== "object" || protocol === null) return;
  let flags = 0;
  Object.defineProperty(protocol, "_compatFlags", {
    get: () => flags,
    set(value: number) {
      flags = value & ~noGroupExchange;
    },
  });
}
