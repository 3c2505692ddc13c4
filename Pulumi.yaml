name: croft
description: A small site, from one stack file
runtime:
  name: nodejs
  options:
    # Node 24 runs TypeScript itself, several seconds sooner than ts-node would.
    typescript: false
main: stacks/index.ts
stackConfigDir: stacks
