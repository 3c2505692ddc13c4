// The switch client as a library. The emulator has an entry of its own, in emulator/index.ts.

export { decodeText } from "../files/text.ts";
export { ApplyError, type EndState } from "./apply/failure.ts";
export {
  driftSwitch,
  type LivePlan,
  planSwitch,
  readRunningConfig,
  type SwitchFacts,
  switchFacts,
} from "./apply/inspect.ts";
export type { SaveOutcome } from "./apply/save.ts";
export { type Applied, type ApplyOptions, applySwitch, restoreSwitch } from "./apply/transaction.ts";
export { type Connection, connectionSchema } from "./intent/connection.ts";
export { deriveIntent } from "./intent/derive.ts";
export { IntentError, type Problem } from "./intent/error.ts";
export { type SwitchInput, type SwitchIntent, switchesSchema, switchSchema } from "./intent/schema.ts";
export { type Config, type InterfaceConfig, interfaceIn, interfacesIn, parseConfig } from "./ios/config.ts";
export { parseInterfaceName } from "./ios/interface-name.ts";
export { parseSavedState, type SwitchState } from "./ios/state.ts";
export { type Drift, type DriftReport, driftOf } from "./plan/drift.ts";
export { type Plan, planFor } from "./plan/plan.ts";
export { type ChangeRecord, parseRecord } from "./plan/record.ts";
export { intentLines } from "./plan/sources.ts";
export { CommandRejected, LoginRefused, SessionLost } from "./ssh/errors.ts";
export { type Session, withSession } from "./ssh/session.ts";
export type { Check, Status } from "./verify/check.ts";
export { verifySwitch } from "./verify/live.ts";
export { type MrouteTable, parseMroute, type Route } from "./verify/mroute.ts";
export { parseIgmpGroups, parseInterfaceBrief, parsePimInterfaces, parseRpMappings } from "./verify/show.ts";
