import * as pulumi from "@pulumi/pulumi";
import { type SwitchInput, switchSchema } from "../../network/intent/schema.ts";
import { intentLines } from "../../network/plan/sources.ts";
import { type Inputs, validate } from "../pulumi/arguments.ts";
import { CroftResource } from "../pulumi/dynamic.ts";
import { type Stored, splitIntent } from "./state.ts";

export type SwitchArgs = Inputs<SwitchInput>;

/** A Catalyst that routes UPnP. `up` applies and verifies, `refresh` finds drift, `destroy` undoes croft's changes alone. */
export class Switch extends CroftResource {
  /** The IOS lines that croft manages. */
  declare readonly lines: pulumi.Output<Stored["lines"]>;
  /** Each flow's verdict when the switch was last changed. */
  declare readonly verdicts: pulumi.Output<Stored["verdicts"]>;

  constructor(name: string, args: SwitchArgs, options?: pulumi.CustomResourceOptions) {
    const whole = pulumi.output(args as object).apply((given) => validate(switchSchema, given, name));
    const { login, intent } = whole.apply(splitIntent);
    super(
      "Switch",
      name,
      {
        name,
        stack: pulumi.getStack(),
        login: pulumi.secret(login),
        intent: pulumi.unsecret(intent),
        lines: pulumi.unsecret(whole.apply((known) => intentLines(known))),
        verdicts: undefined,
      },
      pulumi.mergeOptions(options, { additionalSecretOutputs: ["login"] }),
    );
  }
}
