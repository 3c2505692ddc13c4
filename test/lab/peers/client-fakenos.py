"""Serves fakenos's Cisco IOS on loopback with the given host key, and prints its port. Ends with standard input."""

import logging
import socket
import sys

from fakenos import FakeNOS

# It logs every unknown command as an error.
logging.disable()

with socket.create_server(("127.0.0.1", 0)) as spare:
    port = spare.getsockname()[1]

server = {"plugin": "ParamikoSshServer", "configuration": {"address": "127.0.0.1", "ssh_key_file": sys.argv[1]}}
host = {"username": "admin", "password": "sesame", "port": port, "platform": "cisco_ios", "server": server}
with FakeNOS(inventory={"hosts": {"fake": host}}):
    print(port, flush=True)
    sys.stdin.read()
