import { existsSync } from "node:fs";
import { cp, mkdir, rm, symlink, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { templatePath } from "../../files/templates.ts";
import { croftRoot, dependency } from "../../site/installation.ts";
import { labPath } from "../home.ts";

/** The folder of the Pulumi project that the lab deploys. A checkout is one; for an installed croft, one is written. */
export async function labProject(): Promise<string> {
  if (existsSync(join(croftRoot, "Pulumi.yaml"))) return croftRoot;
  const project = labPath("project");
  await cp(templatePath("lab/project"), project, { recursive: true });
  await writeFile(join(project, "package.json"), JSON.stringify({ name: "croft-lab", private: true, type: "module" }));
  await rm(join(project, "node_modules"), { recursive: true, force: true });
  const packages = ["@pulumi/pulumi", "@pulumi/docker"].map((name) => [name, dependency(name).folder] as const);
  for (const [name, folder] of [["croft", croftRoot] as const, ...packages]) {
    const link = join(project, "node_modules", name);
    await mkdir(dirname(link), { recursive: true });
    await symlink(folder, link);
  }
  return project;
}
