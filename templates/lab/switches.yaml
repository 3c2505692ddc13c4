# The lab's switch. Change this, then run: croft lab exec -- croft apply -f THIS_FILE
switches:
  core:
    host: 127.0.0.1
    port: { { port } }
    username: { { username } }
    # "croft lab exec" sets this variable.
    password: { env: LAB_SWITCH_PASSWORD }
    hostKey: { { fingerprint } }
    upnp:
      servers:
        - { interface: Port-channel1, address: 192.168.1.3 }
      clients: [Vlan2, Vlan6]
