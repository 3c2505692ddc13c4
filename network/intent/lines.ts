import { z } from "zod";
import { secretText } from "./connection.ts";

const starts = z.array(z.string().regex(/^[!-~][ -~]{0,199}$/, "give the first words of a line")).max(1000);

/** The keys that take IOS lines as they are. */
export const lineKeys = {
  config: z.string().optional().describe("Any IOS lines, as typed or as shown. What they do not mention stays"),
  configFile: z.string().min(1).optional().describe("A file of such lines, which come before those of `config`"),
  secrets: z
    .record(z.string().regex(/^[A-Za-z_][\w-]{0,63}$/), secretText.meta({ secret: true }), {
      error: ({ code }) => (code === "invalid_key" ? "name a secret with up to 64 letters, digits and _-" : undefined),
    })
    .optional()
    // biome-ignore lint/suspicious/noTemplateCurlyInString: it is how a user writes one
    .describe("Secrets by name. `${NAME}` in a line stands for one"),
  own: starts.optional().describe("Remove the lines that begin with these words and that the intent lacks"),
  unchecked: starts
    .optional()
    .describe("Send the lines that begin with these words, though croft cannot undo them or read them back"),
};
