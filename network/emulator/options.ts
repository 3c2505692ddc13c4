import type { Faults } from "./faults.ts";
import type { Licence, ProfileName } from "./profiles.ts";
import type { Quirk } from "./quirks.ts";

export interface EmulatorOptions {
  readonly username: string;
  readonly password: string;
  /** @default any free port */
  readonly port?: number;
  /** @default "127.0.0.1" */
  readonly host?: string;
  /** @default "c3750" */
  readonly profile?: ProfileName;
  /** @default the profile's fullest */
  readonly licence?: Licence;
  /** With one, a login starts in user mode. */
  readonly enableSecret?: string;
  /** Public keys that may log in, each as a line of authorized_keys. */
  readonly authorizedKeys?: readonly string[];
  /** The output of `show running-config` to start from. */
  readonly config?: string;
  /** A private key, to keep the fingerprint across restarts. @default a new one */
  readonly hostKey?: string | Buffer;
  readonly quirks?: readonly Quirk[];
  readonly faults?: Faults;
  /** Added to every round trip, the handshake's too. @default 0 */
  readonly latencyMs?: number;
  /** The length of a minute for the revert timer and the slow quirks. @default 60000 */
  readonly minuteMs?: number;
  /** Called with each command as it arrives, before any fault applies to it. Secrets are masked. */
  readonly onCommand?: (command: string) => void;
  /** Called when the configuration, the listeners or the senders may have changed. */
  readonly onChange?: () => void;
}
