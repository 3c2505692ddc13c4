import { croft } from "../../support/croft.ts";
import { labIsUp, labUp } from "./lab.ts";

/** Brings the lab up to date with the checkout and CROFT_PLUGINS. A lab that was up beforehand stays up. */
export default async function setup() {
  const wasUp = await labIsUp();
  const teardown = async () => {
    if (!wasUp) await croft(["lab", "down"], { nothrow: false, stdio: ["ignore", "inherit", "inherit"] });
  };
  try {
    const { tools } = await labUp({ stdio: ["ignore", "pipe", "inherit"] });
    console.log(`The lab is up, with the ${tools.Plugins}.`);
  } catch (error) {
    await teardown();
    throw error;
  }
  return teardown;
}
