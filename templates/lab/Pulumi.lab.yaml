# The lab's site. Change it, then run: croft lab exec -- pulumi up
# "croft lab up" keeps your edits, and "croft lab down" removes the file.
encryptionsalt: {{salt}}
config:
  croft:dns:
    publish: 127.0.0.1:{{ports.dns}}
    monitor: 127.0.0.1:{{ports.dnsMonitor}}
    # The lab's unbound. It knows example.com, and every name under example.org.
    upstream:
      - https://{{resolver.host}}/dns-query
    ca: {{ca}}

  croft:kafka:
    publish: 127.0.0.1:{{ports.kafka}}

  croft:relay:
    publish: 127.0.0.1:{{ports.relay}}
    stations:
      {{station}}:
        password:
          secure: {{secrets.station}}
    # So that "croft weather simulate" can add stations of its own.
    acceptUnlisted: true
    wunderground:
      url: https://{{wunderground.host}}/weatherstation/updateweatherstation.php
      ca: {{ca}}

  croft:switches:
    core:
      host: 127.0.0.1
      port: {{switch.port}}
      username: {{switch.username}}
      password:
        secure: {{secrets.switch}}
      hostKey: {{switch.fingerprint}}
      upnp:
        servers:
          - { interface: Port-channel1, address: 192.168.1.3 }
        clients: [Vlan2, Vlan6]

  # A real site needs none of what follows: it swaps the internet for the lab's own.
  croft:tor:
    options:
      TestingTorNetwork: true
      PathsNeededToBuildCircuits: 0.25
      DirAuthority:
        {{#authorities}}
        - {{.}}
        {{/authorities}}

  croft:docker:
    uplink: {{uplink}}
    {{#base}}
    images:
      node: {{.}}
      tor: {{.}}
      kafka: {{.}}
    {{/base}}
