{{=<% %>=}}
# yaml-language-server: $schema=croft.schema.json
#
# The whole site. Each part is optional: take the "# " off one to add it, then run `pulumi up`.
# Every key is in node_modules/croft/docs/stack-file.md. Give passwords to Pulumi, which encrypts them:
#   pulumi config set --secret --path 'croft:switches.NAME.password'
config:
  ## Catalyst switches. `croft plan --stack <%stack%>` shows the commands that `pulumi up` would send.
<%#switches%>
<%switches%>
<%/switches%>
<%#upnpExample%>
      ## Let players on the client VLANs find the media servers. croft changes nothing until this is set.
      # upnp:
      #   servers:
      #     - interface: Port-channel1
      #       address: 192.168.1.3
      #   clients: [Vlan2, Vlan6]
<%/upnpExample%>
<%^switches%>
  # croft:switches:
  #   core:
  #     host: 192.168.1.1
  #     username: admin
  #     password: {env: SWITCH_PASSWORD}
  #     upnp:
  #       servers:
  #         - interface: Port-channel1
  #           address: 192.168.1.3
  #       clients: [Vlan2, Vlan6]
<%/switches%>

  ## DNS over HTTPS. To serve the LAN, publish on the Docker host's LAN address, such as 192.168.1.10 (port 53).
<%#dns%>
<%dns%>
<%/dns%>
<%^dns%>
  # croft:dns:
  #   publish: 127.0.0.1:5300
  #   upstream: [quad9, cloudflare]
<%/dns%>

  ## With Tor, DNS queries leave by no other path.
<%#tor%>
<%tor%>
<%/tor%>
<%^tor%>
  # croft:tor: {}
<%/tor%>

  ## The weather relay. Point the console's custom server at this address; its status page is there too.
  ## Add `wunderground: {}` to forward each reading to Weather Underground.
<%#relay%>
<%relay%>
<%/relay%>
<%^relay%>
  # croft:relay:
  #   publish: 192.168.1.10:9080
<%/relay%>

  ## Kafka keeps the readings, in the topic pws_metrics.
<%#kafka%>
<%kafka%>
<%/kafka%>
<%^kafka%>
  # croft:kafka: {}
<%/kafka%>

  ## The engine for the containers: the one that `docker` uses, or `host: ssh://USER@HOST`.
<%docker%>
<%#encryption%>
<%encryption%>
<%/encryption%>
