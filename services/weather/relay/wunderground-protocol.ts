import { formatDateutc } from "../reading/clock.ts";
import type { Upload } from "../upload/upload.ts";
import type { Reply } from "../web-client.ts";

export interface Account {
  readonly id: string;
  readonly password: string;
}

export const uploadPath = "/weatherstation/updateweatherstation.php";

export function forwardingUrl(base: string | undefined, account: Account, { reading, rapidFire }: Upload): URL {
  const url = new URL(base ?? `https://${rapidFire ? "rtupdate" : "weatherstation"}.wunderground.com`);
  if (url.pathname === "/") url.pathname = uploadPath;
  const fields = {
    ID: account.id,
    PASSWORD: account.password,
    softwaretype: "croft",
    // A console that speaks this protocol may send fields that Weather Underground knows and croft does not.
    ...(reading.protocol === "wunderground" && reading.extra),
    ...reading.values,
    dateutc: formatDateutc(reading.observedAt),
    action: "updateraw",
    ...(rapidFire && { realtime: 1, rtfreq: rapidFire }),
  };
  for (const [name, value] of Object.entries(fields)) url.searchParams.set(name, String(value));
  return url;
}

export type Verdict = "delivered" | "wrong password" | "bad request" | "try again";

/** Weather Underground refuses a password with status 200 too, so the body decides. */
export function replyVerdict({ status, body }: Reply): Verdict {
  if (status === 200 && /^\s*success\b/i.test(body)) return "delivered";
  if (status === 401 || /^\s*(INVALIDPASSWORDID|unauthorized)/i.test(body)) return "wrong password";
  return status === 400 ? "bad request" : "try again";
}
