import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fillTemplate } from "../../files/templates.ts";
import { cached, cachePath } from "../cache.ts";
import { ensurePackages, type Packages } from "../packages.ts";
import { run } from "../run.ts";

export const kafkaVersion = "4.2.1";
const entry = `kafka-${kafkaVersion}`;

export function kafkaNeeds(): Packages {
  return existsSync(cachePath(entry)) ? {} : { mvn: "maven" };
}

/** The folder of a whole Apache Kafka broker's jars, for `java -cp 'FOLDER/*'`. Maven fetches them once. */
export async function kafkaJars(): Promise<string> {
  const folder = await cached(entry, async (draft) => {
    await ensurePackages(kafkaNeeds());
    await writeFile(join(draft, "pom.xml"), fillTemplate("lab/kafka.pom.xml", { version: kafkaVersion }));
    const goal = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies";
    await run("Fetching Kafka with Maven", { cwd: draft })`mvn --batch-mode --quiet ${goal} -DoutputDirectory=libs`;
  });
  return join(folder, "libs");
}
