//! Reads the columns of a SOAP reply into plain structs, and writes them back.

use fieldcalc::Error;
use fieldcalc::spec::{Spec, leaf, list, tag};

const REPLY: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/">
  <soap:Body>
    <GetColumnsReply xmlns="http://example.com/reports">
      <Columns>
        <Column>
          <DataType>urn:types:date</DataType>
          <DisplayText>Entry date</DisplayText>
          <Uri>urn:columns:entry-date</Uri>
        </Column>
        <Column>
          <Uri>urn:columns:hours</Uri>
          <DisplayText>Hours &amp; minutes</DisplayText>
          <DataType>urn:types:duration</DataType>
        </Column>
      </Columns>
    </GetColumnsReply>
  </soap:Body>
</soap:Envelope>"#;

#[derive(Debug, Default, PartialEq)]
struct Column {
    data_type: String,
    display_text: String,
    uri: String,
}

fn columns() -> impl Spec<Value = Vec<Column>> {
    let column = tag::<Column>()
        .child("DataType", leaf(), |it| &it.data_type, |it| &mut it.data_type)
        .child("DisplayText", leaf(), |it| &it.display_text, |it| &mut it.display_text)
        .child("Uri", leaf(), |it| &it.uri, |it| &mut it.uri);
    list(column).at("Envelope>Body>GetColumnsReply>Columns>Column")
}

fn main() -> Result<(), Error> {
    let read = columns().read_xml(REPLY)?;
    println!("{read:#?}\n{}", columns().write_xml(&read)?);
    Ok(())
}

#[test]
fn reads_the_columns_and_writes_them_back() -> Result<(), Error> {
    let read = columns().read_xml(REPLY)?;
    let shown: Vec<_> = read.iter().map(|it| [&*it.data_type, &it.display_text, &it.uri]).collect();
    assert_eq!(
        shown,
        [
            ["urn:types:date", "Entry date", "urn:columns:entry-date"],
            ["urn:types:duration", "Hours & minutes", "urn:columns:hours"]
        ]
    );
    assert_eq!(columns().read_xml(&columns().write_xml(&read)?)?, read);
    main()
}
