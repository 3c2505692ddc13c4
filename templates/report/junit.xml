<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="croft verify" tests="{{tests}}" failures="{{failures}}" errors="{{errors}}">
  {{#suites}}
  <testsuite name="{{name}}" tests="{{tests}}" failures="{{failures}}" errors="{{errors}}" skipped="{{skipped}}" timestamp="{{timestamp}}">
    {{#error}}
    <testcase classname="{{name}}" name="read the switch">
      <error message="{{error}}"/>
    </testcase>
    {{/error}}
    {{#cases}}
    <testcase classname="{{name}}" name="{{title}}">
      {{#failed}}
      <failure type="{{status}}" message="{{cause}}">{{cause}} {{fix}}</failure>
      {{/failed}}
      {{#quiet}}
      <skipped message="{{cause}}"/>
      {{/quiet}}
      {{#passed}}
      <system-out>{{cause}}</system-out>
      {{/passed}}
    </testcase>
    {{/cases}}
  </testsuite>
  {{/suites}}
</testsuites>
