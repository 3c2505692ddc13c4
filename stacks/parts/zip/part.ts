import { definePart } from "../part.ts";
import { zipSchema } from "./schema.ts";

export const zip = definePart({
  name: "zip",
  summary: "The one-shot job that joins county data to loans",
  schema: zipSchema,
  containers: ({ memoryMb }) => [{ name: "zip", memoryMb, ports: [] }],
  namesFile: ([key]) => key !== "method",
  async declare(settings, { host }) {
    const { ZipJob } = await import("./zip.ts");
    return new ZipJob("zip", { ...settings, host });
  },
});
