/** Ways in which real switches have tripped up SSH clients. */
export const quirks = {
  "legacy-algorithms": "Only SHA-1 key exchange, CBC ciphers and an ssh-rsa host key",
  "group1-only": "The same, with 1024-bit group 1 as the only key exchange",
  "close-after-exec": "The connection closes after one exec request",
  "keyboard-interactive": "The only way to log in is keyboard-interactive",
  "long-hostname": "A hostname that configuration mode cuts to 20 characters",
  "parenthesis-hostname": "A hostname that ends in )",
  "custom-prompt": "A prompt that is not the hostname",
  "prompt-in-banner": "A banner with lines that end in # and >, and a pause after each",
  syslog: "Log messages in the middle of output and after the prompt",
  "late-terminal-length": "terminal length is refused until enable",
  "stuck-pager": "terminal length is always refused, so output stops at --More--",
  "narrow-terminal": "The width stays at 40, so long lines echo with $ and backspaces",
  "fragmented-echo": "Echo and prompts arrive a few bytes at a time",
  "long-silence": "show running-config falls silent for 3 s",
  "slow-flash": "Arming the revert timer takes 6 s, reverting 11 s and saving 25 s",
  "save-confirm": "Saving asks whether to overwrite the NVRAM configuration",
  "save-unknown-question": "Saving asks a question that no client knows",
  "compressed-save": "Saving reports a compressed configuration",
  unprivileged: "Logins stay at privilege 1, where show running-config is invalid",
  "command-authorization": "Configuration commands fail authorization",
  "no-archive": "No archive, so no revert timer",
  "no-dense-mode": "ip pim dense-mode and sparse-dense-mode are invalid",
  "prune-passive-senders": "What is sent on a passive interface is pruned, though others listen",
  standby: "Arming the revert timer is refused, as while a stack's standby starts",
  "lock-notice": "Entering configuration mode says that it is now locked exclusively",
  "prompt-timestamp": "The output of show begins with the load and the time",
  "never-saved": "There is no startup configuration until the first save",
  passcode: "enable asks for a Passcode, as with a token",
  "authorization-failed": "After the login, the switch says % Authorization failed. and hangs up",
  "hashed-acl-hosts": "A standard access list prints its hosts out of order",
  "vtp-server": "VLANs are in vlan.dat alone, not in the running configuration",
} as const;

export type Quirk = keyof typeof quirks;

export function checkQuirks(names: readonly string[]): ReadonlySet<Quirk> {
  const unknown = names.find((name) => !Object.hasOwn(quirks, name));
  if (unknown === undefined) return new Set(names as Quirk[]);
  throw new Error(`The emulator has no quirk "${unknown}". Choose from: ${Object.keys(quirks).join(", ")}.`);
}
