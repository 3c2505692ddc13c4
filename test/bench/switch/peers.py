"""Runs the commands of a drift check with netmiko or scrapli. Usage: peers.py CLIENT CONCURRENCY PORT..."""

import sys
from concurrent.futures import ThreadPoolExecutor

client, concurrency, ports = sys.argv[1], int(sys.argv[2]), [int(port) for port in sys.argv[3:]]
commands = ["show running-config", "show version", "show startup-config", "show vlan brief"]


def with_netmiko(port):
    from netmiko import ConnectHandler

    login = dict(host="127.0.0.1", port=port, username="admin", password="sesame")
    patience = dict(conn_timeout=60, banner_timeout=60, auth_timeout=60)
    with ConnectHandler(device_type="cisco_ios", **login, **patience) as switch:
        return [switch.send_command(command, read_timeout=60) for command in commands]


def with_scrapli(port):
    from scrapli import AuthOptions, Cli, SessionOptions, TransportSsh2Options

    options = dict(
        definition_file_or_name="cisco_iosxe",
        auth_options=AuthOptions(username="admin", password="sesame"),
        session_options=SessionOptions(operation_timeout_s=60),
        transport_options=TransportSsh2Options(),
    )
    with Cli("127.0.0.1", port=port, **options) as switch:
        return [switch.send_input(command).result for command in commands]


# Before the threads start, which would otherwise race to import it.
__import__(client)
with ThreadPoolExecutor(concurrency) as pool:
    for outputs in pool.map({"netmiko": with_netmiko, "scrapli": with_scrapli}[client], ports):
        whole = all("Floor4" in output and output.rstrip().endswith("end") for output in outputs[::2])
        print("no drift." if whole else "cut off")
