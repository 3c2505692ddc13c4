#!/bin/sh
# Serves a program's dynamic resources, with the Pulumi SDK that the program itself has.
exec node --eval 'process.argv.splice(1, 0, "dynamic-provider"); require("@pulumi/pulumi/cmd/dynamic-provider")' -- "$@"
