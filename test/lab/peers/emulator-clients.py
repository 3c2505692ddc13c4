"""Configures or reads the emulator with one Python client, and prints what that client saw as JSON."""

import json
import os
import sys

client, port = sys.argv[1], int(sys.argv[2])
password, secret = os.environ["PASSWORD"], os.environ["ENABLE_SECRET"]
lines = sys.stdin.read().splitlines()


def with_netmiko():
    from netmiko import ConnectHandler

    login = dict(host="127.0.0.1", port=port, username="admin", password=password, secret=secret)
    with ConnectHandler(device_type="cisco_ios", conn_timeout=60, **login) as switch:
        switch.enable()
        switch.send_config_set(lines, error_pattern="% I", read_timeout=60)
        switch.save_config()
        switch.send_command("archive config")
        commands = ["show version", "show ip interface brief", "show vlan", "show ip mroute", "show archive"]
        commands += ["show interfaces status", "show interfaces description", "show inventory"]
        return {
            "running": switch.send_command("show running-config"),
            "parsed": {command: switch.send_command(command, use_textfsm=True) for command in commands},
        }


def with_scrapli():
    from scrapli import AuthOptions, Cli, LookupKeyValue, TransportSsh2Options

    auth = AuthOptions(username="admin", password=password, lookups=[LookupKeyValue(key="enable", value=secret)])
    options = dict(definition_file_or_name="cisco_iosxe", auth_options=auth, transport_options=TransportSsh2Options())
    with Cli("127.0.0.1", port=port, **options) as switch:
        assert not switch.send_inputs(lines, requested_mode="configuration").failed
        assert switch.send_input("no such command").failed
        switch.send_input("write memory")
        return {"running": switch.send_input("show running-config").result}


def with_napalm():
    from napalm.ios import IOSDriver

    options = dict(port=port, secret=secret, conn_timeout=60)
    with IOSDriver("127.0.0.1", "admin", password, optional_args=options) as switch:
        getters = ["facts", "interfaces", "interfaces_ip", "vlans", "config"]
        return {getter: getattr(switch, f"get_{getter}")() for getter in getters}


print(json.dumps({"netmiko": with_netmiko, "scrapli": with_scrapli, "napalm": with_napalm}[client]()))
