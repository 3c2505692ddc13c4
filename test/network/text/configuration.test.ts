import { expect, test } from "vitest";
import { wholeConfiguration } from "../../../network/text/configuration.ts";

const config = "hostname den\ninterface Vlan2\n ip pim passive\nend";
const old = config.replace("Vlan2", "Vlan9");

test.each(
  Object.entries({
    "by itself": config,
    "before a look at one interface": `den#sh run\n${config}\nden#sh run int vl9\ninterface Vlan9\nend\nden#`,
    "after an older run": `den#sh run\n${old}\nden#show running-config full\n${config}\nden#`,
    "before the startup configuration": `den#sh run\n${config}\nden#sh start\n${old}\nden#`,
    "as the startup configuration alone": `den#sh start\n${config}\nden#`,
  }),
)("finds the configuration %s", (_, text) => expect(wholeConfiguration(text)).toBe(config));

test.each([
  [`den#sh run | section interface\n${config}\nden#`, /only part/],
  [`den#sh run int vl2\n${config}\nden#`, /only part/],
  ["hostname den\n --More-- ", /--More--/],
  ["den#sh run\nhostname den\ninterface Vlan2\n", /no "end"/],
  ["den#sh ver\nCisco IOS Software\nden#", /no configuration/],
])("refuses what is not a whole one (%#)", (text, message) => expect(() => wholeConfiguration(text)).toThrow(message));
