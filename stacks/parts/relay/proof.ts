import { randomBytes } from "node:crypto";
import type { RelaySettings } from "../../../services/weather/relay/settings.ts";
import { failed, httpGet, type Proof, passed, type Trial, type Verdict, waiting } from "../../docker/proof.ts";
import { authorityTrials, writtenSettings } from "../../docker/service-proof.ts";
import { relayPort } from "./schema.ts";

/** The trial has no network, so its made-up reading cannot reach Kafka or any weather service. */
function uploadTrial(settings: RelaySettings): Trial {
  const station = `trial-${randomBytes(8).toString("hex")}`;
  const stations = { ...settings.stations, [station]: { password: station } };
  const upload = `/weatherstation/updateweatherstation.php?ID=${station}&PASSWORD=${station}&dateutc=now&tempf=50`;
  return {
    job: "take an upload",
    fix: "Correct croft:relay.",
    isolated: true,
    files: { "settings.json": JSON.stringify({ ...settings, stations }) },
    withinSeconds: 90,
    async judge(subject): Promise<Verdict> {
      const reply = await httpGet(subject, relayPort, upload);
      if (reply === undefined) return waiting("it does not answer");
      return reply.body === "success" ? passed : failed(`it answered ${reply.status}, "${reply.body}"`);
    },
  };
}

export const relayProof: Proof = {
  trials: (files) => [uploadTrial(writtenSettings(files)), ...authorityTrials(files)],
};
