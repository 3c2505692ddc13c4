#!/usr/bin/env bash
# The lab's `pulumi`: it has the lab's plugins, and in a folder with no project it works on the lab's own.
folder=$PWD
until [[ -z $folder || -f $folder/Pulumi.yaml || -f $folder/Pulumi.yml ]]; do folder=${folder%/*}; done
case " $* " in
  " new "* | *" -C"* | *" --cwd"*) ;;
  *) if [[ -z $folder && -d ${CROFT_PROJECT-} ]]; then cd "$CROFT_PROJECT" || exit; fi ;;
esac

PATH={{tools}}:$PATH exec {{cli}} "$@"
