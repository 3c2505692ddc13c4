import { generateHostKey, startEmulator } from "../../network/emulator/index.ts";
import { parseSavedState, switchSchema } from "../../network/index.ts";
import { workOut } from "../../network/plan/plan.ts";
import { linesOf } from "./rig.ts";

const hostKey = generateHostKey();

/** An emulator that takes plans at its console, which is far quicker than SSH. It shares no code with the planner. */
export async function consoleSwitch(options = {}) {
  const emulator = await startEmulator({ username: "admin", password: "sesame", hostKey, ...options });
  const vlans = () => emulator.run("show vlan brief");
  const state = async () =>
    parseSavedState(`sw#show vlan brief\n${await vlans()}\nsw#show run\n${emulator.runningConfig()}`);
  const enter = async (stanzas) => {
    for (const stanza of stanzas) await emulator.configure(...stanza, "end");
  };
  const work = async (keys, record?) => workOut(switchSchema.parse(keys), await state(), record);
  return {
    emulator,
    state,
    enter,
    work,
    plan: async (keys, record?) => (await work(keys, record)).plan,
    async apply(keys, record?) {
      const { plan, stanzas, uncheckedStanzas } = await work(keys, record);
      await enter([...stanzas, ...uncheckedStanzas]);
      return plan;
    },
    lines: () => linesOf(emulator.runningConfig()),
    snapshot: async () => [...linesOf(emulator.runningConfig()), await vlans()],
    [Symbol.asyncDispose]: () => emulator.stop(),
  };
}
