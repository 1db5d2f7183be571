use std::io::{Cursor, Read, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::Workbook;
use super::xls::ole_file;
use crate::document::{NEVER_CALCULATED, SheetRemark};
use crate::report::{Diagnostic, ErrorKind};
use crate::value::Limits;

const XLS: &[u8] = include_bytes!("../../../tests/stream/data/cells.xls");
const EXAMPLE: &[u8] = include_bytes!("../../../examples/readings.xlsx");
const DAMAGED: &str = "the spreadsheet is cut short or damaged: ";
const MIB: usize = 1 << 20;

fn zip(files: &[(&str, &str)]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        let method = if text.len() < 100 { CompressionMethod::Stored } else { CompressionMethod::Deflated };
        writer.start_file(*name, SimpleFileOptions::default().compression_method(method)).unwrap();
        writer.write_all(text.as_bytes()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn links(links: &[(&str, &str)]) -> String {
    let link = |(kind, target): &(&str, &str)| {
        format!(r#"<Relationship Id="{kind}" Type="x/relationships/{kind}" Target="{target}"/>"#)
    };
    format!("<Relationships>{}</Relationships>", String::from_iter(links.iter().map(link)))
}

/// A workbook with these `rows`, where `parts` add to or replace the usual files. The styles from 1 on are a date, a duration,
/// a date with milliseconds, a time of day, and a percentage.
fn xlsx_with(rows: &str, parts: &[(&str, &str)]) -> Vec<u8> {
    let sheet = format!("<worksheet><sheetData>{rows}</sheetData></worksheet>");
    let root_links = links(&[("officeDocument", "xl/workbook.xml")]);
    let sheet_links = links(&[("worksheet", "sheet.xml"), ("chartsheet", "chart.xml")]);
    let styles = r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="d.m.yy h:mm:ss.000"/></numFmts><cellXfs>
        <xf/><xf numFmtId="22"/><xf numFmtId="46"/><xf numFmtId="164"/><xf numFmtId="20"/><xf numFmtId="9"/>
        </cellXfs></styleSheet>"#;
    let mut files = vec![
        ("_rels/.rels", root_links.as_str()),
        ("xl/_rels/workbook.xml.rels", &sheet_links),
        ("xl/workbook.xml", r#"<workbook><sheet name="Data" r:id="worksheet"/></workbook>"#),
        ("xl/sheet.xml", &sheet),
        ("xl/styles.xml", styles),
    ];
    files.retain(|(name, _)| parts.iter().all(|(other, _)| name != other));
    zip(&[&files, parts].concat())
}

fn xlsx(rows: &str) -> Vec<u8> {
    xlsx_with(rows, &[])
}

/// A row of numbers that have this style.
fn styled_row(style: u8, numbers: &str) -> String {
    let cells = numbers.split(' ').map(|number| format!(r#"<c s="{style}"><v>{number}</v></c>"#));
    format!("<row>{}</row>", String::from_iter(cells))
}

const ODS_TYPE: (&str, &str) = ("mimetype", "application/vnd.oasis.opendocument.spreadsheet");

fn ods_tables(tables: &str) -> Vec<u8> {
    let styles = r#"<s:style s:name="hide"><s:table-properties t:display="false"/></s:style>"#;
    let body = format!("<o:body><o:spreadsheet>{tables}</o:spreadsheet></o:body>");
    zip(&[ODS_TYPE, ("content.xml", &format!("<o:document-content>{styles}{body}</o:document-content>"))])
}

fn ods(rows: &str) -> Vec<u8> {
    ods_tables(&format!(r#"<t:table t:name="Data">{rows}</t:table>"#))
}

fn ods_row(repeats: u64, cells: &[String]) -> String {
    format!(r#"<t:table-row t:number-rows-repeated="{repeats}">{}</t:table-row>"#, cells.concat())
}

fn ods_cell(attributes: &str, content: &str) -> String {
    format!("<t:table-cell {attributes}>{content}</t:table-cell>")
}

fn record(kind: u16, data: &[u8]) -> Vec<u8> {
    [&kind.to_le_bytes(), &(data.len() as u16).to_le_bytes(), data].concat()
}

/// An `.xls` file with one sheet. `cells` must end with the record that ends the sheet.
fn xls(globals: &[u8], cells: &[u8]) -> Vec<u8> {
    let start = record(0x0809, &[0, 6, 5, 0]);
    let sheet = record(0x0085, &[&(globals.len() as u32 + 25).to_le_bytes()[..], b"\0\0\x01\0S"].concat());
    ole_file(&[&start, globals, &sheet, &record(0x000A, &[]), &start, cells].concat()).unwrap()
}

fn open(bytes: &[u8]) -> Workbook {
    Workbook::open(bytes.to_vec(), &Limits::default()).unwrap()
}

fn sheet(workbook: &mut Workbook, index: usize) -> Vec<u8> {
    workbook.csv(index, &|_, _| false).unwrap().bytes
}

fn read_within(bytes: &[u8], memory_bytes: usize) -> Result<String, Diagnostic> {
    let limits = Limits { memory_bytes, ..Limits::default() };
    Ok(String::from_utf8(Workbook::open(bytes.to_vec(), &limits)?.csv(0, &|_, _| false)?.bytes).unwrap())
}

#[track_caller]
fn csv(bytes: &[u8]) -> String {
    read_within(bytes, 16 * MIB).unwrap()
}

#[track_caller]
fn refusal(bytes: &[u8]) -> String {
    let fault = read_within(bytes, 16 * MIB).unwrap_err();
    assert_eq!(fault.kind(), ErrorKind::Invalid, "{}", fault.message());
    fault.message().to_owned()
}

#[track_caller]
fn assert_too_large(bytes: &[u8]) {
    let mut result = Ok(0);
    let used = allocation_counter::measure(|| result = read_within(bytes, 2 * MIB).map(|csv| csv.len()));
    assert_eq!(result.map_err(|fault| fault.kind()), Err(ErrorKind::Limit));
    assert!(used.bytes_max < 2 * MIB as u64, "{} bytes were taken", used.bytes_max);
}

#[test]
fn the_example_has_two_sheets() {
    let mut workbook = open(EXAMPLE);
    assert_eq!(workbook.kind(), "xlsx");
    assert_eq!(workbook.sheet_names(), ["About", "Readings"]);
    assert_eq!(
        String::from_utf8(sheet(&mut workbook, 1)).unwrap(),
        "Time,Meter,kWh\n2023-06-05 00:00:00,007,1.5\n2023-06-05 12:00:00,007,2.25\n\
         2023-06-06 00:00:00,012,#DIV/0!\n"
    );
}

#[test]
fn cells_keep_their_rows_and_columns() {
    let rows = r#"<row><c r="A4"><v>2</v></c></row><row><c r="C2"><v>1</v></c><c r="F2" s="1"/></row>
        <row><c r="G9" t="str"><v></v></c></row>"#;
    assert_eq!(csv(&xlsx(rows)), "\n,,1\n\n2,,\n");
    assert_eq!(csv(&xlsx("")), "");
    assert!(refusal(&xlsx(r#"<c r="A1"><v>1</v></c><c r="A1"><v>2</v></c>"#)).contains("two values"));
}

#[test]
fn values_are_written_plainly() {
    let numbers = styled_row(0, "25.0 0.1 -0 1e20 1e21 0.30000000000000004");
    assert_eq!(csv(&xlsx(&numbers)), "25,0.1,0,100000000000000000000,1e21,0.30000000000000004\n");
    let cell =
        |kind: &str, value: &str| csv(&xlsx(&format!(r#"<c t="{kind}"><f>X()</f><v>{value}</v></c>"#)));
    assert_eq!(cell("b", "1"), "true\n");
    assert_eq!(cell("str", " 007;é"), " 007;é\n");
    assert_eq!(cell("str", "a,b"), "\"a,b\"\n");
    assert_eq!(cell("str", "a\nb"), "\"a\nb\"\n");
    assert_eq!(cell("str", "\"a\""), "\"\"\"a\"\"\"\n");
    assert_eq!(cell("d", "2023-06-05T11:59:59.9999Z"), "2023-06-05 12:00:00\n");
    assert_eq!(cell("d", "08:30:00"), "08:30:00\n");
    for error in "#DIV/0! #N/A #VALUE! #REF! #NAME? #NUM! #NULL! #SPILL! #GETTING_DATA #NEW!".split(' ') {
        assert_eq!(cell("e", error), format!("{error}\n"));
    }
}

#[test]
fn a_column_shows_times_if_one_of_its_dates_has_one() {
    let rows =
        styled_row(3, "45082 45082 45082.500001424") + &styled_row(1, "45082.9999999999 45082.4999999999");
    assert_eq!(
        csv(&xlsx(&rows)),
        "2023-06-05,2023-06-05 00:00:00,2023-06-05 12:00:00.123\n2023-06-06,2023-06-05 12:00:00,\n"
    );
}

#[test]
fn serial_numbers_follow_the_date_system() {
    let row = styled_row(1, "1 59 60 61 2958465 2958466 -1 1e300");
    assert_eq!(csv(&xlsx(&row)), "1900-01-01,1900-02-28,1900-02-29,1900-03-01,9999-12-31,2958466,-1,1e300\n");
    let workbook = r#"<workbook><workbookPr date1904="1"/><sheet name="S" r:id="worksheet"/></workbook>"#;
    let file = xlsx_with(&styled_row(1, "0.5 60 43620"), &[("xl/workbook.xml", workbook)]);
    assert_eq!(csv(&file), "12:00:00,1904-03-01,2023-06-05\n");
}

#[test]
fn times_and_durations_are_written_as_on_a_clock() {
    let rows = styled_row(3, "0 0.25 0.5000001") + &styled_row(2, "0.25 1.5 -0.0625");
    assert_eq!(csv(&xlsx(&rows)), "00:00:00,06:00:00,12:00:00.009\n6:00:00,36:00:00,-1:30:00\n");
}

#[test]
fn a_time_is_rounded_to_the_second_unless_its_format_shows_fractions() {
    let read = |file: &[u8]| {
        let sheet = open(file).csv(0, &|_, _| false).unwrap();
        (String::from_utf8(sheet.bytes).unwrap(), sheet.remarks)
    };
    let drifted = read(&xlsx(&styled_row(1, "45082.99999997 45082.500001424")));
    assert_eq!(
        drifted,
        ("2023-06-06,2023-06-05 12:00:00\n".to_owned(), vec![(1, SheetRemark::RoundedTimes)])
    );
    let time = |shown| ods_cell(r#"o:date-value="2023-06-05T11:59:59.997""#, shown);
    let cells = [time("<x:p>05.06.23 12:00</x:p>"), time("<x:p>11:59:59,997</x:p>")];
    assert_eq!(csv(&ods(&ods_row(1, &cells))), "2023-06-05 12:00:00,2023-06-05 11:59:59.997\n");
}

#[test]
fn a_clock_goes_on_past_midnight() {
    assert_eq!(csv(&xlsx(&styled_row(4, "1 1.25 45082.5"))), "24:00:00,30:00:00,2023-06-05 12:00:00\n");
}

#[test]
fn a_column_that_counts_percent_gets_the_numbers_that_are_shown() {
    let heading = |text| format!(r#"<c t="str"><v>{text}</v></c>"#);
    let rows =
        format!("<row>{}{}</row>{}", heading("Load (%)"), heading("Share"), styled_row(5, "0.07 0.07"));
    let sheet = open(&xlsx(&rows)).csv(0, &|_, text| text.ends_with("(%)")).unwrap();
    assert_eq!(sheet.bytes, b"Load (%),Share\n7,0.07\n");
    assert_eq!(sheet.remarks, [(1, SheetRemark::PercentAsFraction)]);
}

#[test]
fn an_xls_cell_has_its_format() {
    let style = |format: u8| record(0x00E0, &[0, 0, format, 0]);
    let code = record(0x041E, b"\xa4\0\x05\0\0hh:mm");
    let number = |column: u8, value: f64| {
        record(0x0203, &[&[0, 0, column, 0, column, 0][..], &value.to_le_bytes()].concat())
    };
    let file = xls(
        &[code, style(9), style(164)].concat(),
        &[number(0, 0.5), number(1, 1.0), record(0x000A, &[])].concat(),
    );
    let sheet = open(&file).csv(0, &|_, _| false).unwrap();
    assert_eq!(
        (&*sheet.bytes, &*sheet.remarks),
        (&b"0.5,24:00:00\n"[..], &[(0, SheetRemark::PercentAsFraction)][..])
    );
}

#[test]
fn a_formula_that_was_never_calculated_is_marked() {
    let formula = |value: &str| format!("<c><f>A1</f>{value}</c>");
    assert_eq!(
        csv(&xlsx(&[formula("<v/>"), formula(""), formula("<v>0</v>")].concat())),
        format!("{NEVER_CALCULATED},{NEVER_CALCULATED},0\n")
    );
    let asking = r#"<workbook><sheet name="S" r:id="worksheet"/><calcPr fullCalcOnLoad="1"/></workbook>"#;
    let with_values =
        |values: [&str; 2]| csv(&xlsx_with(&values.map(formula).concat(), &[("xl/workbook.xml", asking)]));
    assert_eq!(with_values(["<v>0</v>"; 2]), format!("{NEVER_CALCULATED},{NEVER_CALCULATED}\n"));
    assert_eq!(with_values(["<v>0</v>", "<v>2</v>"]), "0,2\n");
    let cells = ["", "<x:p/>"].map(|shown| ods_cell(r#"t:formula="of:=A1""#, shown));
    assert_eq!(csv(&ods(&ods_row(1, &cells))), format!("{NEVER_CALCULATED}\n"));
}

#[test]
fn visible_worksheets_come_first() {
    let sheets = r#"<workbook><sheet name="Old" state="hidden" r:id="worksheet"/>
        <sheet name="Chart" r:id="chartsheet"/><sheet name="New" r:id="worksheet"/></workbook>"#;
    let workbook = open(&xlsx_with("", &[("xl/workbook.xml", sheets), ("xl/vbaProject.bin", "")]));
    assert_eq!(workbook.kind(), "xlsm");
    assert_eq!(workbook.sheet_names(), ["New", "Old"]);
    assert!(
        refusal(&xlsx_with("", &[("xl/workbook.xml", &sheets.replace("Old", "New"))])).contains("two sheets")
    );

    let row = ods_row(1, &[ods_cell(r#"o:value="1""#, "")]);
    let tables =
        format!(r#"<t:table t:name="Old" t:style-name="hide"/><t:table t:name="New">{row}</t:table>"#);
    let mut workbook = open(&ods_tables(&tables));
    assert_eq!(workbook.sheet_names(), ["New", "Old"]);
    assert_eq!([sheet(&mut workbook, 0), sheet(&mut workbook, 1)], [&b"1\n"[..], b""]);
    assert_eq!(refusal(&ods_tables("")), "the spreadsheet has no worksheet");
}

#[test]
fn ods_cells_give_their_stored_values() {
    for (attributes, content, expected) in [
        (r#"o:value-type="percentage" o:value="0.25""#, "<x:p>25 %</x:p>", "0.25"),
        (r#"o:boolean-value="false""#, "", "false"),
        (r#"o:date-value="2023-06-05""#, "", "2023-06-05"),
        (r#"o:date-value="2023-06-05T12:00:00.123""#, "", "2023-06-05 12:00:00.123"),
        (r#"o:time-value="PT08H30M00S""#, "", "08:30:00"),
        (r#"o:time-value="P1DT12H""#, "", "36:00:00"),
        (r#"o:time-value="-PT01H30M00S""#, "", "-1:30:00"),
        (r#"o:value-type="string" o:string-value="" c:value-type="error""#, "<x:p>#N/A</x:p>", "#N/A"),
        (r#"t:formula="of:=1/0" o:value="0""#, "<x:p>#DIV/0!</x:p>", "#DIV/0!"),
        (r#"t:formula="of:=7" o:value="7""#, "<x:p>###</x:p>", "7"),
        ("", "<o:annotation><x:p>note</x:p></o:annotation> <x:p>a&amp;&#233;</x:p>", "a&é"),
        ("", r#"<x:p>a<x:s x:c="2"/><x:span>b</x:span></x:p><x:p>c<x:tab/></x:p>"#, "\"a  b\nc\t\""),
    ] {
        assert_eq!(csv(&ods(&ods_row(1, &[ods_cell(attributes, content)]))), format!("{expected}\n"));
    }
}

#[test]
fn ods_repeats_are_expanded_only_where_they_matter() {
    let empty = |count: u32| ods_cell(&format!(r#"t:number-columns-repeated="{count}""#), "");
    let sevens = ods_cell(r#"t:number-columns-repeated="2" o:value="7""#, "");
    let filled = ods_row(2, &[empty(2), sevens, empty(16380)]);
    let (before, after) = (ods_row(2, &[empty(16384)]), ods_row(1_048_572, &[empty(16384)]));
    let file = ods(&format!("{before}<t:table-row-group>{filled}</t:table-row-group>{after}"));
    assert_eq!(open(&file).kind(), "ods");
    assert_eq!(read_within(&file, MIB).unwrap(), "\n\n,,7,7\n,,7,7\n");
    for repeats in [0, u64::MAX] {
        assert!(refusal(&ods(&ods_row(repeats, &[]))).starts_with(DAMAGED));
    }
}

#[test]
fn xls_cells_give_their_stored_values() {
    let mut workbook = open(XLS);
    assert_eq!(workbook.kind(), "xls");
    assert_eq!(workbook.sheet_names(), ["Cells", "Hidden"]);
    assert_eq!(sheet(&mut workbook, 1), b"old\n");
    assert_eq!(csv(XLS), "\n,\"Zähler, Ω\",1,2.5,true\n,2023-06-05 12:00:00,08:30:00,36:00:00,#DIV/0!\n");
    // The formula's own bytes are malformed, and do not matter.
    let formula = record(0x0006, &[&[0; 6][..], &2.5_f64.to_le_bytes(), &[0; 6], &[9, 9, 9]].concat());
    assert_eq!(csv(&xls(&[], &[formula, record(0x000A, &[])].concat())), "2.5\n");
}

#[test]
fn an_xls_string_may_span_records() {
    let strings = [record(0x00FC, b"\0\0\0\0\0\0\0\0\x03\0\0ab"), record(0x003C, b"\x01\xA9\x03")].concat();
    let cell = |index| [record(0x00FD, &[0, 0, 0, 0, 0, 0, index, 0, 0, 0]), record(0x000A, &[])].concat();
    assert_eq!(csv(&xls(&strings, &cell(0))), "abΩ\n");
    assert!(refusal(&xls(&strings, &cell(1))).starts_with(DAMAGED));
}

#[test]
fn other_files_are_named_for_what_they_are() {
    let fault = read_within(&zip(&[("data/", ""), ("data/june.csv", "a,b")]), MIB).unwrap_err();
    assert_eq!(fault.message(), "this is a zip archive, not a spreadsheet");
    assert_eq!(fault.help(), Some("unpack it first: its first file is `data/june.csv`"));
    let office = |path| refusal(&zip(&[("_rels/.rels", &links(&[("officeDocument", path)]))]));
    assert_eq!(office("word/document.xml"), "this is a Word document, not a spreadsheet");
    assert_eq!(office("xl/workbook.bin"), "a binary workbook (.xlsb) cannot be read");
    assert!(
        refusal(&zip(&[("mimetype", "application/vnd.oasis.opendocument.text")])).contains("OpenDocument")
    );
    assert_eq!(refusal(&ole_with("Other")), "this is an OLE file with no workbook in it, not a spreadsheet");
}

fn ole_with(stream: &str) -> Vec<u8> {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream(stream).unwrap();
    file.into_inner().into_inner()
}

#[test]
fn a_password_is_reported() {
    let manifest = ("META-INF/manifest.xml", "<m:file-entry><m:encryption-data/></m:file-entry>");
    for file in [ole_with("EncryptedPackage"), xls(&record(0x002F, &[0; 6]), &[]), zip(&[ODS_TYPE, manifest])]
    {
        assert_eq!(refusal(&file), "the file is protected by a password");
    }
}

fn small_archives() -> [Vec<u8>; 2] {
    [xlsx(&styled_row(1, "45082 45083")), ods(&ods_row(2, &[ods_cell(r#"o:value="7""#, "")]))]
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    for file in small_archives().into_iter().chain([XLS.to_vec()]) {
        for length in (4..file.len()).step_by(7) {
            assert!(refusal(&file[..length]).starts_with(DAMAGED), "{length}");
        }
    }
    let unfinished = "<worksheet><sheetData><row><c><v>1</v></c></row>";
    assert!(refusal(&xlsx_with("", &[("xl/sheet.xml", unfinished)])).starts_with(DAMAGED));
    assert!(refusal(&zip(&[ODS_TYPE, ("content.xml", "<a><b><c><table>")])).starts_with(DAMAGED));
    assert!(refusal(&xls(&[], &record(0x0203, &[0; 14]))).starts_with(DAMAGED));
}

#[test]
fn a_flipped_bit_in_an_archive_never_changes_the_result() {
    for file in small_archives() {
        let expected = csv(&file);
        for position in 4..file.len() {
            let mut changed = file.clone();
            changed[position] ^= 1 << (position % 8);
            assert!(read_within(&changed, MIB).ok().is_none_or(|csv| csv == expected), "{position}");
        }
    }
}

#[test]
fn damaged_xls_records_do_not_reach_the_last_resort() {
    let mut records = Vec::new();
    let mut file = cfb::CompoundFile::open(Cursor::new(XLS)).unwrap();
    file.open_stream("Workbook").unwrap().read_to_end(&mut records).unwrap();
    for position in 0..=records.iter().rposition(|&byte| byte != 0).unwrap() {
        let mut changed = records.clone();
        changed[position] ^= [0x01, 0x0C, 0xFF][position % 3];
        if let Err(fault) = read_within(&ole_file(&changed).unwrap(), MIB) {
            assert!(!fault.message().contains("its structure"), "{position}");
        }
    }
}

#[test]
fn sizes_are_checked_before_and_while_unpacking() {
    let mut file = xlsx_with("", &[("xl/large.xml", &" ".repeat(3 * MIB))]);
    assert_too_large(&file);
    let declared = Vec::from_iter(memchr::memmem::find_iter(&file, &(3 * MIB as u32).to_le_bytes()));
    declared.into_iter().for_each(|at| file[at..at + 4].copy_from_slice(&100_u32.to_le_bytes()));
    assert!(refusal(&file).starts_with(DAMAGED));
}

#[test]
fn a_small_xlsx_file_cannot_take_much_memory() {
    let long = "x".repeat(30_000);
    let with_strings = |rows: &str, strings: &str| {
        xlsx_with(rows, &[("xl/sharedStrings.xml", &format!("<sst>{strings}</sst>"))])
    };
    assert_too_large(&with_strings("", &"<si/>".repeat(200_000)));
    assert_too_large(&with_strings(
        &r#"<c t="s"><v>0</v></c>"#.repeat(1000),
        &format!("<si><t>{long}</t></si>"),
    ));
    let formats = format!(r#"<numFmts><numFmt numFmtId="200" formatCode="{long}"/></numFmts>"#);
    let styles = format!(
        "<styleSheet>{formats}<cellXfs>{}</cellXfs></styleSheet>",
        r#"<xf numFmtId="200"/>"#.repeat(500)
    );
    assert_too_large(&xlsx_with("", &[("xl/styles.xml", &styles)]));
    assert_too_large(&xlsx(&format!(r#"<c t="str"><v>{}</v></c>"#, long.repeat(50))));
    assert_too_large(&xlsx(&"<a>".repeat(500_000)));
    assert_too_large(&xlsx(&String::from_iter(
        (1..1000).map(|row| format!(r#"<c r="XFD{row}"><v>1</v></c>"#)),
    )));
}

#[test]
fn the_corners_of_a_sheet_take_only_the_memory_of_their_csv() {
    let file = xlsx(r#"<c r="A1"><v>1</v></c><c r="XFD1048576"><v>2</v></c>"#);
    assert_eq!(read_within(&file, 2 * MIB).unwrap().len(), 1_048_576 + 2 * 16_384);
}

#[test]
fn a_small_ods_file_cannot_take_much_memory() {
    for value in [r#"o:value="1""#, r#"o:string-value="a""#, r#"o:date-value="2023-06-05T12:00:00""#] {
        for (rows, columns) in [(1_048_576, 16_384), (1, u32::MAX)] {
            let cell = ods_cell(&format!(r#"t:number-columns-repeated="{columns}" {value}"#), "");
            assert_too_large(&ods(&ods_row(rows, &[cell])));
        }
    }
    assert_too_large(&ods(&ods_row(1, &[ods_cell("", r#"<x:p><x:s x:c="4000000000"/></x:p>"#)])));
}

#[test]
fn a_small_xls_file_cannot_take_much_memory() {
    let end = record(0x000A, &[]);
    let corners = [record(0x0203, &[0; 14]), record(0x0203, &[&[255, 255, 255][..], &[0; 11]].concat())];
    assert_too_large(&xls(&[], &[corners.concat(), end.clone()].concat()));
    let strings = record(0x00FC, &[&[0; 8][..], &8000_u16.to_le_bytes(), &[0], &[b'x'; 8000]].concat());
    assert_too_large(&xls(&strings, &[record(0x00FD, &[0; 10]).repeat(1000), end].concat()));
}
