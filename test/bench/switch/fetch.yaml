- hosts: all
  gather_facts: false
  strategy: free
  tasks:
    - cisco.ios.ios_command:
        commands: [show running-config, show version, show startup-config, show vlan brief]
      register: shown
      failed_when: "not (shown.stdout[0].endswith('end') and shown.stdout[2].endswith('end'))"
