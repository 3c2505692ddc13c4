#!/bin/sh
# Starts the lab's own Docker engine. It is run in the lab's network namespace, with a mount namespace to itself.
set -eu
home=$1

# What dockerd and containerd write outside their data folder goes when they do. An empty /run also hides
# the machine's containerd and firewalld, which dockerd would otherwise put to work.
for folder in /run /opt /etc/docker; do
  case $home/ in "$folder"/*) continue ;; esac
  if [ -d "$folder" ]; then mount -t tmpfs -o mode=755 croft-lab "$folder"; fi
done

exec dockerd --config-file "$home/daemon.json"
