"""Greets as IOS, offers one key exchange, and serves one login. Usage: client-paramiko.py KEX KEY MODULI"""

import logging
import socket
import sys

import paramiko

# It logs a client that finds no algorithm in common as an error.
logging.disable()


class Switch(paramiko.ServerInterface):
    def check_auth_password(self, username, password):
        return paramiko.AUTH_SUCCESSFUL

    def check_channel_request(self, kind, number):
        return paramiko.OPEN_SUCCEEDED

    def check_channel_pty_request(self, *request):
        return True

    def check_channel_shell_request(self, channel):
        return True


with socket.create_server(("127.0.0.1", 0)) as listener:
    print(listener.getsockname()[1], flush=True)
    transport = paramiko.Transport(listener.accept()[0])

transport.local_version = "SSH-2.0-Cisco-1.25"
transport.load_server_moduli(sys.argv[3])
transport.get_security_options().kex = [sys.argv[1]]
transport.add_server_key(paramiko.RSAKey(filename=sys.argv[2]))
try:
    transport.start_server(server=Switch())
except (paramiko.SSHException, EOFError):
    sys.exit()
channel = transport.accept()
channel.send("Switch#")
for line in channel.makefile():
    answer = "Current privilege level is 15\r\n" if line.startswith("show privilege") else ""
    channel.send(f"{line.strip()}\r\n{answer}Switch#")
