import type { dynamic } from "@pulumi/pulumi";
import { parseRecord } from "../../network/plan/record.ts";
import { converge } from "./converge.ts";
import { sameDevice } from "./identity.ts";
import { previewChange } from "./preview.ts";
import { onSwitch, say } from "./reach.ts";
import { type Declared, isKnown, isSettled, type Stored } from "./state.ts";

/** What Pulumi does not tell a provider. Its process lasts for one preview or one update. */
export const run: { preview: boolean; created: Declared[] } = { preview: false, created: [] };

type Checked = Declared & { readonly preview?: boolean };

export const provider: Required<Omit<dynamic.ResourceProvider<Checked, Stored>, "configure">> = {
  async check(olds, { preview = false, ...news }): Promise<dynamic.CheckResult<Checked>> {
    run.preview = preview;
    if (preview && olds.name === undefined && isKnown(news)) await previewChange(news);
    return { inputs: news };
  },

  async diff(_id, olds, news): Promise<dynamic.DiffResult> {
    if (!isKnown(news)) return { changes: true };
    if (!sameDevice(olds.login, news.login)) {
      if (run.preview) await previewChange(olds, olds, true);
      // If the two addresses are one switch after all, restoring last would undo what was just applied.
      return { changes: true, replaces: ["login"], deleteBeforeReplace: true };
    }
    if (isSettled(olds, news)) return { changes: olds.name !== news.name };
    if (run.preview) await previewChange(news, olds);
    return { changes: true };
  },

  async create(declared): Promise<dynamic.CreateResult<Stored>> {
    run.created.push(declared);
    return { id: declared.name, outs: await converge(declared) };
  },

  async update(_id, olds, news): Promise<dynamic.UpdateResult<Stored>> {
    const onlyRenamed = olds.name !== news.name && isSettled(olds, news);
    return { outs: onlyRenamed ? { ...olds, ...news } : await converge(news, olds) };
  },

  async read(id, stored): Promise<dynamic.ReadResult<Stored>> {
    if (stored === undefined) throw new Error('A switch cannot be imported. "croft init --from-switch" adopts one.');
    const report = await onSwitch(stored, ({ driftSwitch }, intent) => driftSwitch(intent, parseRecord(stored.record)));
    // Other people's unsaved changes are for `croft drift` to report: no `up` would mend them.
    const drift = [...report.drift, ...report.unsaved.filter(({ where }) => where !== "startup-config")];
    const found = drift.map(
      ({ where, expected, actual }) => `${where}: ${actual ?? "nothing"} in place of ${expected ?? "nothing"}`,
    );
    if (found.length > 0) say(stored, "drift", found);
    for (const warning of report.warnings) say(stored, warning);
    return { id, props: { ...stored, drift } };
  },

  async delete(_id, stored): Promise<void> {
    // A program of the user's own may rename a switch with no alias.
    const heir = run.created.find(({ login }) => sameDevice(login, stored.login));
    if (heir !== undefined) {
      const loss = 'Its record is dropped, so "pulumi destroy" will leave the lines that it set.';
      return say(stored, `"${heir.name}" is the same device, so nothing is undone. ${loss}`);
    }
    const { commands, warnings, save } = await onSwitch(stored, ({ restoreSwitch }, intent, signal) =>
      restoreSwitch(intent, parseRecord(stored.record), { signal }),
    );
    if (commands.length > 0) say(stored, "entered", commands);
    for (const warning of warnings) say(stored, warning);
    if (save === "failed") throw new Error(`${stored.name} is restored, but not saved. Run the command again.`);
  },
};
