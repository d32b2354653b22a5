<?xml version="1.0" encoding="UTF-8"?>
<system format="coreplan-system-1" name="An invented system with every key: &lt;a&gt; &amp; &quot;b&quot;" deadline="2.5s">
  <machine preset="fsq7" unit_bits="36" radix="16">
    <core origin="0x1000" length="9000"/>
    <drum fields="12" field_length="4096"/>
    <transfer access="8.5ms" per_unit="2.0005us"/>
  </machine>
  <program name="SENSE" length="1500" align="8"/>
  <program name="TRACK" length="2500" weight="2.5"/>
  <program name="DRILL" length="2000" drum_at="8192"/>
  <program name="Höhe" length="1000" relocatable="true"/>
  <table name="CLOCK" length="4" at="0x1000" resident="true" io="input" period="500ms"/>
  <table name="RADAR" length="600" io="input"/>
  <table name="ORDERS" length="200" io="output"/>
  <table name="WORK" length="900" temporary="true"/>
  <table name="REAL" length="700" when="LIVE"/>
  <table name="MOCK" length="800" when="SIM"/>
  <table name="TRACKS">
    <item name="X" bits="18"/>
    <item name="Y" bits="18" word="1"/>
    <item name="SEEN" bits="1" word="0" bit="35"/>
  </table>
  <table name="MAP" length="300">
    <item name="SCALE" bits="72"/>
  </table>
  <cycle>
    <run program="SENSE" time="20ms" reads="RADAR" writes="TRACKS"/>
    <run program="TRACK" time="35.0000005ms" reads="REAL MOCK MAP" updates="TRACKS" writes="WORK"/>
    <run program="DRILL" time="15ms" when="SIM" updates="MOCK"/>
    <run program="Höhe" time="750us" when="ALERT" reads="TRACKS" writes="ORDERS"/>
  </cycle>
  <condition name="LIVE" probability="0.875"/>
  <condition name="SIM" probability="0.1"/>
  <condition name="ALERT" probability="0.3333333333333333" set_by="TRACK"/>
  <exclusive members="LIVE SIM"/>
  <group name="PICTURE" order="fixed" members="TRACKS MAP"/>
  <group name="PORTS" order="free" members="RADAR ORDERS"/>
</system>
