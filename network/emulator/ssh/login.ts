import type { AuthContext, AuthenticationType, ParsedKey } from "ssh2";
import type { Device } from "../device.ts";

export function authenticate(request: AuthContext, device: Device, authorizedKeys: readonly ParsedKey[]): void {
  const { username, password } = device.options;
  const methods: AuthenticationType[] = device.quirks.has("keyboard-interactive")
    ? ["keyboard-interactive"]
    : ["publickey", "keyboard-interactive", "password"];
  const decide = (proven: boolean): void => {
    if (proven && request.username === username && !device.faults.onLogin()) request.accept();
    else request.reject(methods);
  };

  if (!methods.includes(request.method)) decide(false);
  else if (request.method === "password") decide(request.password === password);
  else if (request.method === "keyboard-interactive") {
    request.prompt([{ prompt: "Password: ", echo: false }], (answers) => decide(answers[0] === password));
  } else if (request.method === "publickey") {
    const { key, blob, signature, hashAlgo } = request;
    const known = authorizedKeys.find((candidate) => candidate.getPublicSSH().equals(key.data));
    // Without a signature the client only asks whether this key would do.
    if (known && !signature) request.accept();
    else decide(!!blob && !!signature && known?.verify(blob, signature, hashAlgo) === true);
  }
}
