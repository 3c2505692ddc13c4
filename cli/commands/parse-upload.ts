import { type Command, InvalidArgumentError, Option } from "commander";
import { z } from "zod";
import { parseFile } from "../../files/text.ts";
import type { WindUnit } from "../../services/weather/reading/field.ts";
import { readSavedUpload } from "../../services/weather/upload/saved.ts";
import { addExamples, printJson } from "../conventions.ts";

function instant(text: string): number {
  const iso = text.replace(" ", "T");
  if (z.iso.datetime({ offset: true }).safeParse(iso).success) return Date.parse(iso);
  if (z.iso.datetime({ local: true }).safeParse(iso).success) return Date.parse(`${iso}Z`);
  throw new InvalidArgumentError("Write it as 2026-01-04T21:02:35Z. Without a zone it is taken as UTC.");
}

export function define(command: Command): void {
  command
    .argument("<file>", "A console's raw HTTP request, or just its URL; - is standard input")
    .option("--received-at <time>", "The clock that the station's date is judged against (default: now)", instant)
    .addOption(
      new Option("--metric-wind-unit <unit>", "The unit of wind speed from firmware that sends metric values")
        .choices(["m/s", "km/h"])
        .default("m/s"),
    )
    .option("--json", "Changes nothing: the output is always JSON")
    .action((file: string, options: { receivedAt?: number; metricWindUnit: WindUnit }) => {
      printJson(
        parseFile(file, (text) => readSavedUpload(text, options.receivedAt ?? Date.now(), options.metricWindUnit)),
      );
    });
  addExamples(command, "croft parse upload request.txt --received-at 2026-01-04T21:02:35Z");
}
