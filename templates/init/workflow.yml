{{=<% %>=}}
name: site

on:
  push:
  pull_request:
  workflow_dispatch:
  schedule:
    - cron: "17 */6 * * *"

permissions:
  contents: read

jobs:
  # Applies the intent to the croft emulator, started from each switch's file in switches/. It needs no secret.
  rehearse:
    if: github.event_name != 'schedule'
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - run: <%install%>
      - name: Test the intent against the emulator
        run: node_modules/.bin/croft rehearse --stack <%stack%>

  # Changes nothing, and fails on drift. The runner has to reach the switches, the Docker engine and Pulumi's state,
  # so it is inside your network, and runs for no pull request.
  drift:
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    runs-on: self-hosted
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - run: <%install%>
      - name: Check for drift
        run: node_modules/.bin/croft drift --stack <%stack%>
        env:
          PULUMI_CONFIG_PASSPHRASE: ${{ secrets.PULUMI_CONFIG_PASSPHRASE }}
          # For a state in Pulumi Cloud.
          PULUMI_ACCESS_TOKEN: ${{ secrets.PULUMI_ACCESS_TOKEN }}
<%#variables%>
          <%.%>: ${{ secrets.<%.%> }}
<%/variables%>
