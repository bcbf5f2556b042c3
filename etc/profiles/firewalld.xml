<?xml version="1.0" encoding="utf-8"?>
<service>
  <short>tekname</short>
  <description>Hosts of a LAN announce their names and ask for those of the others, by IPv4 broadcast and IPv6 multicast.</description>
  <port protocol="udp" port="515"/>
</service>
