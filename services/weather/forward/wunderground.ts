import { ordinaryHost, rapidFireHost } from "../capture/settings.ts";
import { formatDateutc } from "../reading/clock.ts";
import { wundergroundNames } from "../reading/fields.ts";
import type { Reading } from "../reading/schema.ts";
import type { Upload } from "../upload/upload.ts";
import type { Reply } from "../web-client.ts";
import {
  type Login,
  type Network,
  publishedValues,
  type Query,
  unexpected,
  uploadUrl,
  type Verdict,
} from "./network.ts";
import { indoorFields, type WundergroundSettings } from "./settings.ts";

interface Account extends Login {
  readonly include?: readonly string[];
}

export const uploadPath = "/weatherstation/updateweatherstation.php";

const title = "Weather Underground";
const measurementNames = new Set([...wundergroundNames].map((name) => name.toLowerCase()));
const speaksIt = ({ protocol, dialect }: Reading): boolean => protocol === "wunderground" && dialect === undefined;

function measurements(reading: Reading, { include = [] }: Account): Query {
  const values = publishedValues(reading);
  if (!speaksIt(reading)) {
    const withheld = indoorFields.filter((name) => !include.includes(name));
    return { ...values, ...Object.fromEntries(withheld.map((name) => [name, undefined])) };
  }
  // This console meant all its fields for Weather Underground, which knows some that croft does not. But one that has a
  // measurement's name and is not in `values` was found to be something else.
  const others = Object.entries(reading.extra).filter(([name]) => !measurementNames.has(name.toLowerCase()));
  return { ...Object.fromEntries(others), ...values };
}

/** `avoid` are host names that lead back to this relay. Either of the two hosts takes any station. */
export function forwardingUrl(
  base: string | undefined,
  account: Account,
  upload: Upload,
  avoid: readonly string[] = [],
): URL {
  const mustBeRapid = base === undefined && avoid.includes(ordinaryHost);
  const mayBeRapid = base !== undefined || !avoid.includes(rapidFireHost);
  const rapidFire = mayBeRapid ? (upload.rapidFire ?? (mustBeRapid ? "60" : undefined)) : undefined;
  return uploadUrl(`https://${rapidFire ? rapidFireHost : ordinaryHost}${uploadPath}`, base, {
    softwaretype: "croft",
    ...measurements(upload.reading, account),
    ID: account.id,
    PASSWORD: account.password,
    dateutc: formatDateutc(upload.reading.observedAt),
    action: "updateraw",
    ...(rapidFire && { realtime: 1, rtfreq: rapidFire }),
  });
}

/** Weather Underground refuses a password with status 200 too, so the body decides. */
export function replyVerdict({ status, body }: Reply): Verdict | undefined {
  if (status === 200 && /^\s*success\b/i.test(body)) return "delivered";
  if (status === 401 || /^\s*(INVALIDPASSWORDID|unauthorized)/i.test(body)) return "wrong password";
  return status === 400 ? "bad request" : undefined;
}

export function wunderground(settings: WundergroundSettings, avoid: readonly string[]): Network<Account> {
  const { url, ca, enabled: _, ...pace } = settings;
  return {
    name: "wunderground",
    title,
    ...pace,
    account(listed, { reading, claim: { id, password } }): Account | undefined {
      const account = listed.wunderground ?? (speaksIt(reading) && id && password ? { id, password } : undefined);
      return account && { ...account, ca };
    },
    async send(account, upload, link): Promise<Verdict> {
      const reply = await link.get(forwardingUrl(url, account, upload, avoid));
      return replyVerdict(reply) ?? Promise.reject(unexpected(title, reply));
    },
  };
}
