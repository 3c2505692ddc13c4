// The Citizen Weather Observer Program takes APRS weather packets, over a TCP connection to an APRS-IS server.
import { connect } from "node:net";
import { parseEndpoint } from "../../runtime/settings.ts";
import type { Reading } from "../reading/schema.ts";
import { hpaPerInHg, mmPerInch } from "../reading/units.ts";
import type { Verdict } from "./network.ts";
import type { CwopAccount } from "./settings.ts";

/** A whole number in a fixed width. Dots stand for one that is missing or does not fit. */
function digits(value: number | undefined, width: number): string {
  const whole = Math.round(value ?? Number.NaN);
  const text = whole < 0 ? `-${String(-whole).padStart(width - 1, "0")}` : String(whole).padStart(width, "0");
  return Number.isNaN(whole) || text.length > width ? ".".repeat(width) : text;
}

const unsigned = (value: number | undefined, width: number): string =>
  digits(value && value < 0 ? undefined : value, width);

/** Degrees and minutes, rounded as one number so that the minutes never come to 60. */
function angle(degrees: number, width: number, [positive, negative]: string): string {
  const hundredths = Math.round(Math.abs(degrees) * 6000);
  const minutes = ((hundredths % 6000) / 100).toFixed(2).padStart(5, "0");
  return `${digits(Math.floor(hundredths / 6000), width)}${minutes}${degrees < 0 ? negative : positive}`;
}

/** A console that gives only the pressure at sea level has its reduction undone. */
function stationHpa(
  { absolutePressureHpa, pressureHpa, temperatureC }: Reading["metric"],
  metres: number,
): number | undefined {
  if (absolutePressureHpa !== undefined || pressureHpa === undefined || temperatureC === undefined)
    return absolutePressureHpa;
  return pressureHpa * Math.exp(-metres / (29.263 * (temperatureC + 273.15)));
}

/** The formula of the US National Weather Service's automatic stations, which is in inches of mercury and feet. */
function altimeterHpa(hpa: number, metres: number): number {
  return ((hpa / hpaPerInHg) ** 0.1903 + 1.313e-5 * (metres / 0.3048)) ** 5.255 * hpaPerInHg;
}

function sunlight(watts: number | undefined): string {
  if (watts === undefined || watts < 0) return "";
  return Math.round(watts) < 1000 ? `L${digits(watts, 3)}` : `l${digits(watts - 1000, 3)}`;
}

export function cwopPacket(account: CwopAccount, { observedAt, values, metric }: Reading): string {
  const { id, latitude, longitude, elevation } = account;
  const time = observedAt.slice(8, 16).replace(/\D/g, "");
  const rain = (mm: number | undefined): string => unsigned(mm && (mm / mmPerInch) * 100, 3);
  const pressure = stationHpa(metric, elevation);
  const humidity = Math.round(values.humidity ?? 0);
  return [
    `${id.toUpperCase()}>APRS,TCPIP*:@${time}z${angle(latitude, 2, "NS")}/${angle(longitude, 3, "EW")}`,
    `_${unsigned(values.winddir, 3)}/${unsigned(values.windspeedmph, 3)}g${unsigned(values.windgustmph, 3)}`,
    `t${digits(values.tempf, 3)}`,
    `r${rain(metric.rainLastHourMm)}p${rain(metric.rainLast24HoursMm)}P${rain(metric.rainTodayMm)}`,
    // 00 is 100 %, so there is no way to write 0.
    `h${digits(humidity >= 1 && humidity <= 100 ? humidity % 100 : undefined, 2)}`,
    `b${unsigned(pressure && altimeterHpa(pressure, elevation) * 10, 5)}`,
    sunlight(values.solarradiation),
  ].join("");
}

export function sendToCwop(account: CwopAccount, reading: Reading, signal: AbortSignal): Promise<Verdict> {
  const { id, passcode, url = "cwop.aprs.net:14580" } = account;
  const server = url.replace(/^tcp:\/\/|\/$/g, "");
  return new Promise((resolve, reject) => {
    let heard = "";
    let signedIn = false;
    const fail = (cause: string): void => reject(new Error(`CWOP at ${server} ${cause}.`));
    const socket = connect({ ...parseEndpoint(server), signal }).setEncoding("latin1");
    socket.on("error", ({ message }) =>
      fail(signal.aborted ? "did not answer in time" : `cannot be reached: ${message}`),
    );
    socket.on("close", () => fail("closed the connection before it took the packet"));
    socket.on("data", (text: string) => {
      heard = (heard + text).slice(0, 4096);
      const [banner, answer] = heard.split("\n").slice(0, -1);
      if (banner !== undefined && !signedIn) {
        signedIn = true;
        socket.write(`user ${id.toUpperCase()} pass ${passcode ?? -1} vers croft 1.0\r\n`);
      }
      if (answer === undefined || socket.writableEnded) return;
      // Stations with no passcode are always called unverified, and are taken all the same.
      if (passcode !== undefined && Number(passcode) !== -1 && /\bunverified\b/.test(answer)) {
        resolve("wrong password");
        socket.end();
      } else socket.end(`${cwopPacket(account, reading)}\r\n`, () => socket.errored ?? resolve("sent"));
    });
  });
}
