- hosts: all
  gather_facts: false
  tasks:
    - cisco.ios.ios_vlans:
        config:
          - { vlan_id: 10, name: Guests }
          - { vlan_id: 99, name: Native }

    # In one task, cisco.ios would send the mode first, which a 3750 refuses.
    - cisco.ios.ios_l2_interfaces:
        config:
          - { name: GigabitEthernet1/0/24, trunk: { encapsulation: dot1q } }
      when: inventory_hostname == "c3750"

    - cisco.ios.ios_l2_interfaces:
        config:
          - { name: GigabitEthernet1/0/9, mode: access, access: { vlan: 10 } }
          - name: GigabitEthernet1/0/24
            mode: trunk
            trunk:
              allowed_vlans: ["2", "6", "10-20"]
              native_vlan: 99

    - cisco.ios.ios_l3_interfaces:
        config:
          - { name: Vlan10, ipv4: [{ address: 192.168.10.1/24 }] }

    - cisco.ios.ios_acls:
        config:
          - afi: ipv4
            acls:
              - name: GUESTS
                acl_type: extended
                aces:
                  - sequence: 10
                    grant: permit
                    protocol: udp
                    source: { any: true }
                    destination: { host: 192.168.1.10, port_protocol: { eq: domain } }
                  - sequence: 20
                    grant: deny
                    protocol: ip
                    source: { any: true }
                    destination: { address: 192.168.0.0, wildcard_bits: 0.0.255.255 }
                  - { sequence: 30, grant: permit, protocol: ip, source: { any: true }, destination: { any: true } }

    - cisco.ios.ios_acl_interfaces:
        config:
          - name: Vlan10
            access_groups: [{ afi: ipv4, acls: [{ name: GUESTS, direction: in }] }]

    # cisco.ios has no module for DHCP.
    - cisco.ios.ios_config:
        src: emulator-ansible.ios
