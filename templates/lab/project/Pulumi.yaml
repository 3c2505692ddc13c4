name: croft
description: The croft lab
runtime:
  name: nodejs
  options:
    typescript: false
main: index.mjs
stackConfigDir: stacks
