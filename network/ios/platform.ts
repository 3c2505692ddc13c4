import { globalLines } from "./config.ts";
import type { SwitchState } from "./state.ts";

/** What differs between models, judged from `show version` or else from hints in the configuration. */
export interface Platform {
  readonly multicastRouting: string;
  /** `ip routing` is on without a line that says so. */
  readonly routesByDefault: boolean;
  /** A router's ports are routed, and it keeps CDP off, unless a line says otherwise. */
  readonly router: boolean;
  /** It also knows ISL, so a port has to be told `dot1q` before it can be a trunk. */
  readonly trunkEncapsulation: boolean;
  readonly catalyst9000: boolean;
  readonly licence: string | undefined;
}

export const multicastRoutingForms = ["ip multicast-routing distributed", "ip multicast-routing"] as const;

export function identifyPlatform({ running, version }: SwitchState): Platform {
  const hint = (pattern: RegExp): string | undefined => pattern.exec(globalLines(running, pattern)[0] ?? "")?.[1];
  const model = version?.model ?? hint(/^(?:switch \d+ provision|license udi pid) (\S+)/) ?? "";
  const xe = Number(hint(/^version (\d+)/)) >= 16;
  const router =
    /^(?:CSR|ISR|ASR|C8\d|C11\d\d|C9[23]\d-|CISCO\d)/i.test(model) ||
    globalLines(running, /^(?:interface Vlan|switch \d|spanning-tree mode|system mtu routing|vtp )/).length === 0;
  const distributed = router ? xe : !xe && !/C(?:3650|3850|4[59]\d\d|6[58]\d\d|9\d{3})/i.test(model);
  return {
    multicastRouting: multicastRoutingForms[distributed ? 0 : 1],
    routesByDefault: router || running.stanzas.has("ip cef") || /C(?:4[59]|6[58])\d\d|IOSv/i.test(model),
    router,
    trunkEncapsulation:
      [...running.stanzas.values()].some((lines) => lines.some((line) => line.startsWith("switchport trunk encap"))) ||
      (!xe && !router && !/C(?:29\d\d|1000|3560CX|3650|3850|4500X|9\d{3})/i.test(model)),
    catalyst9000: /^C9\d{3}/i.test(model),
    // A 2960 shows no licence, and only the XR has more than LAN Base.
    licence:
      version?.licence ?? hint(/^license boot level (\S+)/) ?? (/C2960(?!XR)/i.test(model) ? "lanbase" : undefined),
  };
}
