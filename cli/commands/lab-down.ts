import type { Command } from "commander";
import { cachePath } from "../../lab/cache.ts";
import { changeLab } from "../../lab/change.ts";
import { labDown } from "../../lab/down.ts";
import { addExamples } from "../conventions.ts";

export function define(command: Command): void {
  command.action(async () => {
    const found = await changeLab(labDown);
    console.log(found ? `The lab is gone. Its tools stay in ${cachePath()} for next time.` : "There is no lab.");
  });
  addExamples(command, "croft lab down");
}
