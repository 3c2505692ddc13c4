name: {{project}}
description: A site run by croft
runtime:
  name: nodejs
  options:
    # The program is plain JavaScript, and Pulumi's TypeScript loader would only slow each run.
    typescript: false
main: index.mjs
{{#backend}}
# Where Pulumi keeps the state. Remove this to use the backend of `pulumi login`.
backend:
  url: {{backend}}
{{/backend}}
