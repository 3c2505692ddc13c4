"""A media server and a player in two network namespaces, for acl.test.ts. It knows nothing of ACLs.

Each line of standard input asks for one step, and gets one line of JSON:
  join SECONDS   both hosts join SSDP's group anew, on a switch that has forgotten them
  send SECONDS   they exchange all that playback needs, and say what arrived
A step ends when no packet has come for that many seconds.
"""

import ctypes
import itertools
import json
import selectors
import socket
import struct
import subprocess
import sys
import time

plan = json.loads(sys.argv[1])
server, player, ports = plan["server"], plan["player"], plan["ports"]
GROUP, SSDP, MEDIA, CLONE_NEWNET = "239.255.255.250", 1900, 8200, 0x40000000


def enter(namespace):
    with open(f"/run/netns/{namespace}") as handle:
        if ctypes.CDLL(None).setns(handle.fileno(), CLONE_NEWNET) != 0:
            sys.exit(f"cannot enter {namespace}")


def bound(host, kind, port, address=None):
    enter(host["namespace"])
    made = socket.socket(socket.AF_INET, kind | socket.SOCK_NONBLOCK)
    made.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
    made.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    made.bind((address or host["address"], port))
    return made


def join(members):
    for member in members:
        member.close()
    enter(plan["switch"])
    for link in (server["link"], player["link"]):
        subprocess.run(["bridge", "mdb", "del", "dev", link, "port", f"{link}-port", "grp", GROUP], capture_output=True)
    members = [bound(host, socket.SOCK_DGRAM, SSDP, GROUP) for host in (server, player)]
    for member, host in zip(members, (server, player)):
        request = socket.inet_aton(GROUP) + socket.inet_aton(host["address"])
        member.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
    return members


def exchange(members, quiet):
    """For each check, whether each of its trials got through, by the ports that it used."""
    events, opened, heard = selectors.DefaultSelector(), [], set()
    trials = {"announce": [], "search": [], "media": [], "events": []}

    def watch(made, then, on=selectors.EVENT_READ):
        events.register(made, on, then)
        return made

    def keep(made):
        opened.append(made)
        return made

    def hear(made):
        heard.add(made.recv(99).decode())

    def datagrams(host):
        made = {port: watch(keep(bound(host, socket.SOCK_DGRAM, port)), hear) for port in ports}
        for each in made.values():
            each.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, 4)
            each.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_LOOP, 0)
        return made

    def answer_search(member):
        text, sender = member.recvfrom(99)
        for port, made in on_server.items():
            made.sendto(text + f" {port}".encode(), sender)

    def echo(made):
        events.unregister(made)
        made.send(made.recv(99))

    def listen(host, port):
        made = keep(bound(host, socket.SOCK_STREAM, port))
        made.listen()
        watch(made, lambda _: watch(keep(made.accept()[0]), echo))

    def connect(check, host, port, target):
        name = f"{check} {port} {target[1]}"
        trials[check].append(name)
        made = keep(bound(host, socket.SOCK_STREAM, port))
        made.connect_ex(target)

        def ask(_):
            made.send(name.encode())
            events.modify(made, selectors.EVENT_READ, hear)

        watch(made, ask, selectors.EVENT_WRITE)

    on_server, on_player = datagrams(server), datagrams(player)
    watch(members[0], answer_search)
    watch(members[1], hear)
    listen(server, MEDIA)
    for port in ports:
        listen(player, port)
        trials["announce"].append(f"announce {port}")
        on_server[port].sendto(f"announce {port}".encode(), (GROUP, SSDP))
        trials["search"] += [f"search {port} {back}" for back in ports]
        on_player[port].sendto(f"search {port}".encode(), (GROUP, SSDP))
        connect("media", player, port, (server["address"], MEDIA))
    for port, callback in itertools.product(set(ports) - {MEDIA}, ports):
        connect("events", server, port, (player["address"], callback))

    while ready := events.select(quiet):
        for key, _ in ready:
            key.data(key.fileobj)
    for made in [events, *opened]:
        made.close()
    return {check: {name: name in heard for name in names} for check, names in trials.items()}


members = []
for line in sys.stdin:
    step, seconds = line.split()
    if step == "join":
        members = join(members)
        time.sleep(float(seconds))
    print(json.dumps(exchange(members, float(seconds)) if step == "send" else None), flush=True)
