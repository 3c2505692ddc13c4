# What Docker does not tell of its host. It only reads, and leaves out whatever this host cannot say.
PATH=$PATH:/usr/sbin:/sbin
for name in kernel/hostname net/ipv4/ip_nonlocal_bind net/ipv6/ip_nonlocal_bind net/ipv4/ip_unprivileged_port_start; do
  read -r value <"/proc/sys/$name" && echo "$name=$value"
done
rootlesskit=$(command -v rootlesskit || echo "$HOME/bin/rootlesskit")
getcap "$rootlesskit"
# `ufw limit` keeps its count of connections there.
ls /proc/net/xt_recent/* && echo limits=connections
grep -hiE '^[[:space:]]*MaxSessions' /etc/ssh/sshd_config.d/*.conf /etc/ssh/sshd_config
ip -o address && echo listed=addresses
ss -Hlntup && echo listed=listeners
