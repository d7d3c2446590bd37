<instance>
  <presentation name="bicycle" format="XCSP 2.1"/>
  <domains>
    <domain name="inches">20 26 28</domain>
    <domain name="millimetres">25 37 55</domain>
    <domain name="speeds">1 3 8 22</domain>
    <domain name="watts">0 250</domain>
    <domain name="no-or-yes">0..1</domain>
  </domains>
  <variables>
    <variable name="wheel" domain="inches"/>
    <variable name="tyre" domain="millimetres"/>
    <variable name="gears" domain="speeds"/>
    <variable name="motor" domain="watts"/>
    <variable name="folding" domain="no-or-yes"/>
    <variable name="belt" domain="no-or-yes"/>
  </variables>
  <relations>
    <relation name="frames" arity="2" semantics="supports">1 20|0 26|0 28</relation>
    <relation name="rims" arity="2" semantics="supports">20 37|26 37|26 55|28 25|28 37</relation>
    <relation name="hubs" arity="2" semantics="supports">20 1|20 3|26 8|26 22|28 1|28 8|28 22</relation>
    <relation name="derailleur" arity="2" semantics="conflicts">1 22</relation>
    <relation name="drives" arity="3" semantics="supports">
      0 25 1|0 25 22|0 37 1|0 37 3|0 37 8|0 37 22|0 55 22|250 37 8|250 55 8|250 55 22
    </relation>
  </relations>
  <constraints>
    <constraint name="only small wheels fold" scope="folding wheel" reference="frames"/>
    <constraint name="the tyre fits the rim" scope="wheel tyre" reference="rims"/>
    <constraint name="the gears fit the wheel" scope="wheel gears" reference="hubs"/>
    <constraint name="a belt cannot change sprockets" scope="belt gears" reference="derailleur"/>
    <constraint name="the drives on offer" scope="motor tyre gears" reference="drives"/>
  </constraints>
</instance>
