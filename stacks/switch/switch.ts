import * as pulumi from "@pulumi/pulumi";
import { readText } from "../../files/text.ts";
import { type SwitchInput, type SwitchIntent, switchSchema } from "../../network/intent/schema.ts";
import { intentLines } from "../../network/plan/sources.ts";
import { projectPath } from "../file/project.ts";
import { type Inputs, refuse, validate } from "../pulumi/arguments.ts";
import { CroftResource } from "../pulumi/dynamic.ts";
import { type Stored, splitIntent } from "./state.ts";

export type SwitchArgs = Inputs<SwitchInput>;

/** The file's text is an input, so that an edit of it is a change, and a refresh goes by what was applied. */
function withFileText(intent: SwitchIntent, name: string): SwitchIntent {
  if (intent.configFile === undefined) return intent;
  try {
    return { ...intent, configFileText: readText(projectPath(intent.configFile)) };
  } catch (error) {
    return refuse([{ path: ["configFile"], message: (error as Error).message }], name);
  }
}

/** A Catalyst. `up` applies and verifies, `refresh` finds drift, `destroy` undoes croft's changes alone. */
export class Switch extends CroftResource {
  /** The IOS lines that `vlans`, `ports` and `upnp` stand for. */
  declare readonly lines: pulumi.Output<Stored["lines"]>;
  /** Each flow's verdict when the switch was last changed. */
  declare readonly verdicts: pulumi.Output<Stored["verdicts"]>;

  constructor(name: string, args: SwitchArgs, options?: pulumi.CustomResourceOptions) {
    const whole = pulumi
      .output(args as object)
      .apply((given) => withFileText(validate(switchSchema, given, name), name));
    const { login, text, intent } = whole.apply(splitIntent);
    super(
      "Switch",
      name,
      {
        name,
        stack: pulumi.getStack(),
        preview: pulumi.runtime.isDryRun(),
        login: pulumi.secret(login),
        text: pulumi.secret(text),
        intent: pulumi.unsecret(intent),
        lines: pulumi.unsecret(whole.apply((known) => intentLines(known))),
        verdicts: undefined,
      },
      // Restoring last, as `pulumi up --replace` would, undoes what was just applied.
      pulumi.mergeOptions(options, { additionalSecretOutputs: ["login", "text", "record"], deleteBeforeReplace: true }),
    );
  }
}
