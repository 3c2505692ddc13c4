import { runInContainer } from "../../runtime/service.ts";
import { dweetService } from "./service.ts";

await runInContainer(dweetService);
