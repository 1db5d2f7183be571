<?xml version="1.0" encoding="UTF-8"?>
<Plant>
  <Tags>
    <Tag label="Starts" kind="counter"><Reading>12</Reading></Tag>
    <Tag label="Flow (l/s)" kind="real"><Reading>15</Reading><Gain>0.5</Gain></Tag>
  </Tags>
</Plant>
