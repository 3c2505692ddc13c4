import { z } from "zod";

export const methods = ["weighted", "dominant"] as const;
export type Method = (typeof methods)[number];

const nameForm = "name a table with up to 40 lower-case letters, digits and _, a letter first";

/** A table's name becomes a column and part of a file name, so it can be neither a formula nor a path. */
export const tableName = z.string().regex(/^[a-z][a-z0-9_]{0,39}$/, nameForm);

const file = z.string().min(1);

export const zipSettings = z.strictObject({
  crosswalk: file.describe("HUD's COUNTY_ZIP file"),
  method: z
    .enum(methods)
    .default("weighted")
    .describe("weighted uses every county and ZIP pair; dominant gives each county to its largest ZIP"),
  tables: z
    .record(tableName, z.array(file).min(1), { error: ({ code }) => (code === "invalid_key" ? nameForm : undefined) })
    .refine((tables) => Object.keys(tables).length > 0, "name at least one table")
    .describe("Each table's name, and the BLS, Census or Zillow files that it is made from"),
  loans: file.optional().describe("A Lending Club LoanStats file to enrich and plot"),
  output: file.describe("The folder that the results are written to"),
});

export type ZipSettings = z.output<typeof zipSettings>;
