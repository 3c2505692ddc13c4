import type { WindUnit } from "../reading/field.ts";
import type { Reading } from "../reading/schema.ts";
import { readRequest } from "./request.ts";
import { refuseSeveral } from "./several.ts";
import { readUpload, stationName } from "./upload.ts";

/** Reads a request that was saved as text. An editor may have changed its line ends, or kept only its URL. */
export function readSavedUpload(text: string, receivedAt: number, windUnit: WindUnit): Reading {
  const trimmed = text.trim();
  if (trimmed === "") throw new Error("It is empty. Save the console's request in it, from GET or POST onwards.");
  refuseSeveral(trimmed);
  const whole = /^[^\s=]*=/.test(trimmed) ? `GET ${trimmed}` : trimmed;
  // A request with no body has often lost the blank line that ends it.
  const ending = /\n\r?\n/.test(whole) ? text.slice(text.trimEnd().length) : "\n\n";
  const request = readRequest(Buffer.from(whole + ending).toString("latin1"), true);
  if (request === undefined) throw new Error("The body is shorter than the request says. Save the whole request.");
  return readUpload(request, receivedAt, { windUnit, admit: stationName }).reading;
}
