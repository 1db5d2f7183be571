<?xml version="1.0" encoding="UTF-8"?>
<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/">
  <s:Body>
    <ReadTagsResponse xmlns="http://example.com/plant">
      <tags>
        <Tag kind="urn:plant:real"><label>Flow</label><reading>15</reading><gain>0.5</gain></Tag>
        <Tag kind="urn:plant:count"><label>Starts</label><reading>10</reading></Tag>
      </tags>
    </ReadTagsResponse>
  </s:Body>
</s:Envelope>
