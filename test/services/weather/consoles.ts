// Requests as consoles send them, with any mix of their faults.
import fc from "fast-check";

const tenths = (min, max) => fc.integer({ min: min * 10, max: max * 10 }).map((number) => number / 10);

/** By Weather Underground's name: what Ambient and Ecowitt call it, and its values. */
const sensors = {
  tempf: ["tempf", tenths(-60, 130)],
  humidity: ["humidity", fc.integer({ min: 0, max: 100 })],
  indoortempf: ["tempinf", tenths(30, 100)],
  baromin: ["baromrelin", tenths(27, 32)],
  rainin: ["hourlyrainin", tenths(0, 4)],
  UV: ["uv", fc.integer({ min: 0, max: 14 })],
};

export const secret = "S3CR3TVALUE0";

const faults = fc.record({
  protocol: fc.constantFrom("wunderground", "ambient", "ecowitt"),
  sent: fc.record(
    Object.fromEntries(
      Object.entries(sensors).map(([name, [, values]]) => [
        name,
        fc.oneof(values, values, fc.constantFrom("", "-9999", "-9999.0")),
      ]),
    ),
  ),
  path: fc.constantFrom(
    "/weatherstation/updateweatherstation.php",
    "weatherstation/updateweatherstation.asp",
    "/data/report/",
    "/data",
    "/",
    "",
    "http://relay.example/x.php",
  ),
  separator: fc.constantFrom("?", "&", "", "?&"),
  idName: fc.constantFrom("ID", "id"),
  space: fc.constantFrom("%20", "+", " "),
  padded: fc.boolean(),
  clockOffMinutes: fc.constantFrom(0, -9, 9, 11, 540, -100_000),
  version: fc.constantFrom(" HTTP/1.0", " HTTP/1.1", " HTTP/1.0 ", " HTTP/1.1  "),
  eol: fc.constantFrom("\r\n", "\n"),
  host: fc.boolean(),
  rotation: fc.nat(8),
  breakAt: fc.option(fc.nat()),
});

function build(fault, now) {
  const { protocol, eol } = fault;
  const clock = new Date(Math.floor(now / 1000) * 1000 + fault.clockOffMinutes * 60_000);
  const date = clock.toISOString().slice(0, 19);
  const dateutc = (fault.padded ? date : date.replace(/(?<=\D)0(?=\d)/g, "")).replace("T", fault.space);
  const fields = [
    ...(protocol === "wunderground"
      ? [`${fault.idName}=KXXTEST1`, `PASSWORD=${secret}`, "action=updateraww"]
      : [`PASSKEY=${secret}`]),
    `dateutc=${dateutc}`,
    ...Object.entries(fault.sent).map(
      ([name, value]) => `${protocol === "wunderground" ? name : sensors[name][0]}=${value}`,
    ),
  ];
  // Ambient's `hourlyrainin` is a rate, which is none of the values.
  const measured = Object.entries(fault.sent).filter(([name]) => protocol !== "ambient" || name !== "rainin");
  const form = [...fields.splice(fault.rotation % fields.length), ...fields, "battout=1"].join("&");
  const target = protocol === "ecowitt" ? fault.path : fault.path + fault.separator + form;
  const at = fault.breakAt === null ? undefined : fault.breakAt % (target.length + 1);
  const line = at === undefined ? target : target.slice(0, at) + eol + target.slice(at);
  const headers = [
    ...(fault.host ? ["Host: relay.example"] : []),
    ...(protocol === "ecowitt" ? [`Content-Length: ${form.length}`] : []),
  ];
  const head = [`${protocol === "ecowitt" ? "POST" : "GET"} ${line}${fault.version}`, ...headers, "", ""].join(eol);
  return {
    bytes: protocol === "ecowitt" ? head + form : head,
    protocol,
    values: Object.fromEntries(measured.filter(([, value]) => typeof value === "number")),
    observedAt: Math.abs(fault.clockOffMinutes) <= 10 ? clock.toISOString() : undefined,
  };
}

/** Each has `bytes`, and what they must give. `observedAt` is undefined where the time of receipt must be used. */
export const uploads = (now) => faults.map((fault) => build(fault, now));
