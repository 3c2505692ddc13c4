import { z } from "zod";
import { asRecord } from "../../files/record.ts";

/** Raise it when a croft that knows only the earlier number could restore the file wrongly. */
export const backupFormat = 1;

const plainName = z.string().regex(/^\w[\w.-]*$/);

const volumeRecord = z.object({
  name: plainName,
  labels: z.record(z.string(), z.string()),
  files: z.int(),
  bytes: z.int(),
  /** Of every name, type, mode and file's content, worked out on the engine. */
  fingerprint: z.string(),
});

const manifestSchema = z.object({
  format: z.literal(backupFormat),
  takenAt: z.iso.datetime(),
  project: z.string(),
  stack: plainName,
  /** The stack file's name, under `project/`. */
  stackFile: plainName,
  volumes: z.array(volumeRecord),
  /** Those whose configurations are under `switches/`. */
  switches: z.array(z.string()),
  /** What the backup should hold and does not, and why. */
  missing: z.array(z.string()),
});

export type VolumeRecord = z.output<typeof volumeRecord>;
export type Manifest = z.output<typeof manifestSchema>;

export function parseManifest(text: string): Manifest {
  const data: unknown = JSON.parse(text);
  const { format } = asRecord(data);
  if (typeof format === "number" && format > backupFormat)
    throw new Error(`it has format ${format}, and this croft reads up to ${backupFormat}. Upgrade croft.`);
  const { data: manifest, error } = manifestSchema.safeParse(data);
  if (error) throw new Error(`its manifest has no valid "${error.issues[0]?.path.join(".")}". Use another copy.`);
  return manifest;
}
