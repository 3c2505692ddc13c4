// Who may import whom: the last column of the table in docs/architecture.md. Whatever a row does not list is refused.
const rows = [
  ["files", "files/", []],
  ["switch-client", "network/(?!emulator/)", ["files/"]],
  // It shares no parser, renderer or rule with the client, so that the two cannot agree on a mistake.
  ["emulator", "network/emulator/", ["files/"]],
  ["stacks", "stacks/", ["files/", "network/", "services/.*/settings\\.ts"]],
  ["site", "site/", ["files/", "network/", "services/", "stacks/"]],
  ["lab", "lab/", ["files/", "network/", "services/", "stacks/", "site/"]],
  ["cli", "cli/", ["files/", "network/", "services/", "stacks/", "site/", "lab/"]],
  ["bin", "bin/", ["package\\.json"]],
];

const rule = (name, from, allowed) => ({
  name,
  severity: "error",
  from: { path: `^${from}` },
  to: { dependencyTypes: ["local"], pathNot: allowed.map((path) => `^${path}`) },
});

export default {
  forbidden: [
    ...rows.map(([name, folder, allowed]) => rule(name, folder, [folder, ...allowed])),
    rule("services", "services/([^/]+)/", ["services/$1/", "services/runtime/", "files/"]),
    rule("below-the-program", "stacks/[^/]+/", ["(?!stacks/[^/]+$)"]),
    { name: "unresolved", severity: "error", from: {}, to: { couldNotResolve: true, path: "^\\." } },
  ],
  options: { tsPreCompilationDeps: true, doNotFollow: { path: "node_modules" } },
};
