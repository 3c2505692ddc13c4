import { log } from "@pulumi/pulumi";
import { missingFiles, plainSecrets } from "./inputs.ts";
import { conform, formatPath, formatProblems } from "./problems.ts";
import { croftKeys, readStackFile } from "./project.ts";
import { type Site, siteSchema } from "./schema.ts";

/** The engine hands each key over as JSON, or as it is where the file has plain text. */
function fromEngine(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** The stack's config, decrypted by the engine and checked. The file is read again only to say where a mistake is. */
export function readSite(stack: string, given: Readonly<Record<string, string>>): Site {
  const config = croftKeys(Object.fromEntries(Object.entries(given).map(([key, text]) => [key, fromEngine(text)])));
  const file = readStackFile(stack, { optional: true });
  const site = conform(siteSchema, config, file.locate);

  const missing = missingFiles(site, file.projectFolder);
  if (missing.length > 0) throw new Error(formatProblems(missing, file.locate));
  for (const path of plainSecrets(file.config)) {
    const key = formatPath(path);
    log.warn(`${file.locate(path)}: ${key} is plain text. Encrypt it with: pulumi config set --secret --path '${key}'`);
  }
  if (Object.keys(site).length === 0)
    log.warn(`${file.locate([])} has no "croft:" key under "config:", so the site is empty.`);
  return site;
}
