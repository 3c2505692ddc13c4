import { createHash, randomInt } from "node:crypto";
import { croftCommand } from "../../site/installation.ts";
import type { Engine, Lab } from "../home.ts";
import { inside } from "../inside.ts";
import { wundergroundUploads } from "../internet/records.ts";
import { programPath } from "../processes.ts";
import { stationName } from "../pulumi/stack-file.ts";
import { until } from "../run.ts";
import { type Finding, finding, untried } from "./finding.ts";
import type { Site } from "./site.ts";

interface Reading {
  readonly observedAt: string;
  readonly values: { readonly tempf?: number };
  readonly metric: { readonly temperatureC?: number };
}

/** Sends one station's upload to the relay, and looks for it in Kafka and at Weather Underground's stand-in. */
export async function proveWeather(lab: Lab, engine: Engine, site: Site): Promise<Finding[]> {
  const [inKafka, forwarded] = ["Upload to Kafka", "Upload forwarded"];
  if (site.relay === undefined) return [untried(inKafka, "the stack file has no croft:relay")];

  // The second and the temperature together tell this upload from any other.
  const second = new Date().toISOString().slice(0, 19);
  const tempf = randomInt(400, 800) / 10;
  const dateutc = second.replace("T", " ");
  const query = new URLSearchParams({
    ID: stationName,
    dateutc,
    tempf: `${tempf}`,
    humidity: "61",
    action: "updateraw",
  });
  const client = [process.execPath, programPath("client", import.meta.url)];
  const sent = await finding(inKafka, () => inside(lab, "The upload")`${client} upload ${site.relay} ${`${query}`}`);
  if (sent.status === "fail") return [sent];

  const readBack = async (): Promise<string> => {
    const source = ["--brokers", site.kafka, ...(site.topic ? ["--topic", site.topic] : []), "--station", stationName];
    const { metric } = await until("the reading", 60, async () => {
      const lines = await inside(lab, "Reading Kafka")`${croftCommand} weather tail ${source} --until-end --json`;
      const readings = lines.split("\n").flatMap((line) => (line ? [JSON.parse(line) as Reading] : []));
      return readings.find(({ observedAt, values }) => observedAt.startsWith(second) && values.tempf === tempf);
    });
    return `${stationName} sent ${tempf} °F; read back from the topic with ${metric.temperatureC} °C`;
  };
  const findForwarded = async (): Promise<string> => {
    const { passwordSha256 } = await until("the stand-in to receive it", 60, async () =>
      (await wundergroundUploads(engine)).findLast(
        ({ fields, status }) => status === 200 && fields.dateutc === dateutc && Number(fields.tempf) === tempf,
      ),
    );
    const expected = createHash("sha256").update(lab.secrets.station).digest("hex");
    if (passwordSha256 !== expected) throw new Error("it arrived with a password other than the station's");
    return `Weather Underground's stand-in received ${tempf} °F over HTTPS`;
  };
  return Promise.all([
    site.kafka ? finding(inKafka, readBack) : untried(inKafka, "the stack file publishes no Kafka"),
    site.wunderground ? finding(forwarded, findForwarded) : untried(forwarded, "the stack file turns forwarding off"),
  ]);
}
