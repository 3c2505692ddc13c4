import { globalLines } from "./config.ts";
import type { SwitchState } from "./state.ts";

/** What differs between models, judged from `show version` or else from hints in the configuration. */
export interface Platform {
  readonly multicastRouting: string;
  /** `ip routing` is on without a line that says so. */
  readonly routesByDefault: boolean;
  readonly catalyst9000: boolean;
  readonly licence: string | undefined;
}

export const multicastRoutingForms = ["ip multicast-routing distributed", "ip multicast-routing"] as const;

export function identifyPlatform({ running, version }: SwitchState): Platform {
  const hint = (pattern: RegExp): string | undefined => pattern.exec(globalLines(running, pattern)[0] ?? "")?.[1];
  const model = version?.model ?? hint(/^(?:switch \d+ provision|license udi pid) (\S+)/) ?? "";
  const xe = Number(hint(/^version (\d+)/)) >= 16;
  const router =
    /^(?:CSR|ISR|ASR|C8\d|CISCO\d)/i.test(model) ||
    globalLines(running, /^(?:interface Vlan|switch \d|spanning-tree mode|system mtu routing|vtp )/).length === 0;
  const distributed = router ? xe : !xe && !/C(?:3650|3850|4[59]\d\d|6[58]\d\d|9\d{3})/i.test(model);
  return {
    multicastRouting: multicastRoutingForms[distributed ? 0 : 1],
    routesByDefault: router || running.stanzas.has("ip cef") || /C(?:4[59]|6[58])\d\d|IOSv/i.test(model),
    catalyst9000: /^C9\d{3}/i.test(model),
    // A 2960 shows no licence, and only the XR has more than LAN Base.
    licence:
      version?.licence ?? hint(/^license boot level (\S+)/) ?? (/C2960(?!XR)/i.test(model) ? "lanbase" : undefined),
  };
}
