// The networks that a station joins by having an account. Weather Underground has settings of its own, and so its own file.
import { formatDateutc } from "../reading/clock.ts";
import type { Reading } from "../reading/schema.ts";
import { hpaPerInHg, mmPerInch, round } from "../reading/units.ts";
import type { Reply } from "../web-client.ts";
import { sendToCwop } from "./cwop.ts";
import { type Network, publishedValues, type Query, unexpected, uploadUrl, type Verdict } from "./network.ts";
import type { CwopAccount, WebAccount } from "./settings.ts";

interface WebNetwork extends Pick<Network, "title" | "intervalSeconds"> {
  readonly name: "pwsweather" | "windy" | "wow";
  readonly url: string;
  query(account: WebAccount, reading: Reading): Query;
  /** Undefined is for a reply that calls for another try. */
  verdict(reply: Reply): Verdict | undefined;
}

function overHttps({ name, title, intervalSeconds, url, query, verdict }: WebNetwork): Network<WebAccount> {
  return {
    name,
    title,
    intervalSeconds,
    account: (listed) => listed[name],
    async send(account, { reading }, link): Promise<Verdict> {
      const reply = await link.get(uploadUrl(url, account.url, query(account, reading)));
      return verdict(reply) ?? Promise.reject(unexpected(title, reply));
    },
  };
}

const outdoors = ["tempf", "dewptf", "humidity", "baromin", "winddir", "windspeedmph", "windgustmph", "dailyrainin"];

function wundergroundStyle(reading: Reading, more: readonly string[]): Query {
  const values = publishedValues(reading);
  const fields = [...outdoors, ...more].map((name) => [name, values[name]]);
  return { dateutc: formatDateutc(reading.observedAt), ...Object.fromEntries(fields), softwaretype: "croft" };
}

const divided = (value: number | undefined, by: number): number | undefined => value && round(value / by, 3);

const pwsweather = overHttps({
  name: "pwsweather",
  title: "PWSweather",
  url: "https://pwsupdate.pwsweather.com/api/v1/submitwx",
  intervalSeconds: 300,
  query: ({ id, password }, reading) => ({
    ID: id,
    PASSWORD: password,
    ...wundergroundStyle(reading, ["rainin", "solarradiation", "UV"]),
    monthrainin: reading.values.monthlyrainin,
    yearrainin: reading.values.yearlyrainin,
    action: "updateraw",
  }),
  verdict({ status, body }) {
    if (status >= 500 || status === 429) return undefined;
    if (status === 401 || status === 403 || /^\s*ERROR/m.test(body)) return "wrong password";
    if (status === 400 || /invalid|"success"\s*:\s*false/i.test(body)) return "bad request";
    return status === 200 ? "delivered" : undefined;
  },
});

const windy = overHttps({
  name: "windy",
  title: "Windy",
  url: "https://stations.windy.com/api/v2/observation/update",
  intervalSeconds: 300,
  query: ({ id, password }, { observedAt, metric, values }) => ({
    id,
    PASSWORD: password,
    time: `${observedAt.slice(0, 19)}Z`,
    temp: metric.temperatureC,
    dewpoint: metric.dewPointC,
    humidity: values.humidity,
    wind: metric.windSpeedMps,
    gust: metric.windGustMps,
    winddir: values.winddir && Math.round(values.winddir),
    mbar: metric.pressureHpa,
    precip: metric.rainLastHourMm,
    uv: values.UV,
    solarradiation: values.solarradiation,
  }),
  verdict({ status, body }) {
    // 409 says that Windy has this very observation already.
    if (status === 200 || status === 409) return "delivered";
    if (status === 401 || status === 403) return "wrong password";
    if (status === 400) return /password/i.test(body) ? "wrong password" : "bad request";
    return undefined;
  },
});

const wow = overHttps({
  name: "wow",
  title: "WOW-BE",
  url: "https://wow.meteo.be/api/v2/send",
  intervalSeconds: 60,
  query: ({ id, password }, reading) => ({
    siteid: id,
    siteAuthenticationKey: password,
    ...wundergroundStyle(reading, ["windgustdir", "solarradiation", "soiltempf", "soilmoisture"]),
    absbaromin: divided(reading.metric.absolutePressureHpa, hpaPerInHg),
    // Here this name is a rate, and not the last hour's rain.
    rainin: divided(reading.metric.rainRateMmPerHour, mmPerInch),
  }),
  verdict({ status }) {
    if (status === 200) return "delivered";
    if (status === 401 || status === 403 || status === 404) return "wrong password";
    return status === 400 || status === 422 ? "bad request" : undefined;
  },
});

const cwop: Network<CwopAccount> = {
  name: "cwop",
  title: "CWOP",
  // Its servers are busiest on round minutes, and this pace drifts off them.
  intervalSeconds: 607,
  account: (listed) => listed.cwop,
  send: (account, { reading }, { signal }) => sendToCwop(account, reading, signal),
};

export const networks: readonly Network[] = [pwsweather, windy, wow, cwop];
