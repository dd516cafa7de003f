//! The table reader: files as people save them read like clean ones, or the message says why not.

use std::io::Write;

use fastrand::Rng;
use wayfile::import::{DecimalMark, Row, Table, TableOptions};
use wayfile::{ErrorKind, Id, Place, Result};

fn open(bytes: impl AsRef<[u8]>, options: &TableOptions, names: &[&str]) -> Result<Table> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes.as_ref()).unwrap();
    Table::open_or_assume(file.path(), options, names)
}

fn rows(table: &mut Table) -> Result<Vec<Row>> {
    let (mut rows, mut row) = (Vec::new(), Row::new());
    while table.read(&mut row)? {
        rows.push(row.clone());
    }
    Ok(rows)
}

/// The source, cost and name of each row.
fn roads(bytes: impl AsRef<[u8]>, options: &TableOptions) -> Result<String> {
    let mut table = open(bytes, options, &[])?;
    let (source, cost, name) =
        (table.require("source")?, table.require("cost")?, table.require("name")?);
    let show =
        |row: &Row| Ok(format!("{} {} {}|", row.id(source)?, row.cost(cost)?, row.text(name)?));
    rows(&mut table)?.iter().map(show).collect()
}

fn costs(text: &str, options: &TableOptions) -> Result<String> {
    let mut table = open(text, options, &[])?;
    let cost = table.require("cost")?;
    rows(&mut table)?.iter().map(|row| Ok(format!("{} ", row.number(cost)?))).collect()
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T>, line: u64, words: &str) {
    let error = result.unwrap_err();
    assert!(
        error.file().is_some() && error.line() == Some(line) && error.message().contains(words),
        "{error}"
    );
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

const CLEAN: &str = "source,cost,name\n1,1234.5,Rue de l'Église\nA7,2,Château d'eau\n";

#[test]
fn every_way_of_saving_gives_the_same_rows() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let european = CLEAN.replace(',', ";").replace('.', ",");
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    bzip2.write_all(CLEAN.as_bytes()).unwrap();
    let texts = [
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.trim_end().into(),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', "|"),
        CLEAN.replace(',', " , "),
        CLEAN.replace('\n', ",\n,,,\n \n"),
        CLEAN.replace("1234.5", " \"1,234.5\" "),
        CLEAN.replace("\n1,", "\n1.0,"),
        CLEAN.replace("\n1,", "\n1.000000000000000000e+00,"),
        CLEAN.replace("1234.5", "１２３４．５"),
        format!("```csv\n{CLEAN}```\n"),
        CLEAN.replace("source,cost,name", "From Node,COST (s) ,Street"),
        format!("Roads, by source,,\n\nSource,Survey of 2024\n{CLEAN}"),
        format!("sep=:\n{}", CLEAN.replace(',', ":")),
        european.replace("1234", "1.234"),
        european.replace("1234", "1\u{a0}234"),
        european,
    ];
    let others: [Vec<u8>; 6] = [
        utf16(&format!("\u{feff}{CLEAN}"), u16::to_le_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        CLEAN.chars().map(|letter| letter as u8).collect(),
        gzip(CLEAN.as_bytes()),
        bzip2.finish().unwrap(),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain(others) {
        let found = roads(&bytes, &TableOptions::new()).map_err(|error| error.to_string());
        assert_eq!(
            found.as_deref(),
            Ok("1 1234.5 Rue de l'Église|A7 2 Château d'eau|"),
            "{}",
            bytes.escape_ascii()
        );
    }
}

#[test]
fn a_code_page_is_guessed_aloud_or_named() {
    let late =
        [b"source,cost,name\n".as_slice(), &b"1,1,a\n".repeat(50_000), b"2,2,\xa3\xf3d\x9f\n"]
            .concat();
    let mut table = open(&late, &TableOptions::new(), &[]).unwrap();
    assert_eq!(rows(&mut table).unwrap().len(), 50_001);
    assert!(table.notes()[0].contains("--encoding"));
    assert!(roads(&late, &TableOptions::new().encoding("cp1250")).unwrap().ends_with("2 2 Łódź|"));
    assert_refused(roads(&late, &TableOptions::new().encoding("utf-8")), 50_002, "not UTF-8");
    assert_refused(
        roads([CLEAN.as_bytes(), b"3,3,caf\xe9\n"].concat(), &TableOptions::new()),
        4,
        "not UTF-8",
    );
    assert!(
        roads(CLEAN, &TableOptions::new().encoding("runes"))
            .unwrap_err()
            .message()
            .contains("unknown")
    );
}

#[test]
fn a_doubtful_number_is_settled_by_its_column_or_by_the_user() {
    let plain = TableOptions::new();
    assert_eq!(costs("id,cost\n1,1.234\n", &plain).unwrap(), "1.234 ");
    assert_eq!(costs("id;cost\n1;1.234\n2;0,5\n", &plain).unwrap(), "1234 0.5 ");
    assert_eq!(costs("id;cost\n1;1.234\n2;0.5\n", &plain).unwrap(), "1.234 0.5 ");
    assert_eq!(costs("id;cost;x\n1;1,234;0,5\n", &plain).unwrap(), "1.234 ");
    assert_eq!(costs("id;cost\n1;\u{2212}2,5e1\n", &plain).unwrap(), "-25 ");
    for text in [
        "id;cost\n1;1.234\n",
        "id;cost\n1;1,234\n",
        "id,cost\n1,\"1,234\"\n",
        "id;cost;path\n1;1.234;4,7\n",
    ] {
        assert_refused(costs(text, &plain), 2, "--decimal");
    }
    let comma = TableOptions::new().decimal_mark(DecimalMark::Comma);
    assert_eq!(costs("id;cost\n1;1.234\n2;1,234\n", &comma).unwrap(), "1234 1.234 ");
    assert_refused(costs("id;cost\n1;12.5\n", &comma), 2, "decimal mark");
    for cell in ["NaN", "inf", "12 km", "(5)", "5-", "1.2.3", "1 2", "-", "1e999"] {
        assert_refused(costs(&format!("id,cost\n1,{cell}\n"), &plain), 2, "not a number");
    }
}

#[test]
fn degrees_have_no_thousands_and_full_width_digits_make_an_id() {
    let mut table =
        open("id;from_lon;Lat\n１２;８．５０１;49,401\n", &TableOptions::new(), &[]).unwrap();
    let [id, lon, lat] = ["id", "from_lon", "lat"].map(|name| table.require(name).unwrap());
    let row = &rows(&mut table).unwrap()[0];
    assert_eq!(row.id(id).unwrap(), 12.into());
    assert_eq!((row.number(lon).unwrap(), row.number(lat).unwrap()), (8.501, 49.401));
}

#[test]
fn an_id_with_thousands_is_not_taken_for_a_position() {
    let mut table = open("node;id\n2,000;a\n2.0,100;b\n", &TableOptions::new(), &[]).unwrap();
    let columns = table.place_columns("").unwrap();
    let rows = rows(&mut table).unwrap();
    assert_refused(rows[0].place(columns), 2, "id or a position");
    assert_eq!(rows[1].place(columns).unwrap(), wayfile::Place::point(2.0, 100.0));
}

#[test]
fn a_bad_row_is_named_by_its_true_line_and_spoils_no_other() {
    let text = "Title\r\rfrom,to\r1,\"two\r\nlines\"\n\n3\n4,5,6\n7,\"open\n8,\"nine\"\n9,1\nTotal,12\n1.2E+11,1\n#N/A,1\n,1\n";
    let mut table = open(text, &TableOptions::new(), &[]).unwrap();
    let from = table.require("from").unwrap();
    let rows = rows(&mut table).unwrap();
    assert_eq!((rows[0].line(), rows[0].cells().nth(1)), (4, Some("two\r\nlines")));
    assert_eq!((rows[4].line(), rows[4].id(from).unwrap()), (10, Id::from(8)));
    for (index, line, words) in [
        (1, 7, "only 1"),
        (2, 8, "3 cells"),
        (3, 9, "quote"),
        (6, 12, "totals"),
        (7, 13, "lost digits"),
        (8, 14, "missing"),
        (9, 15, "empty"),
    ] {
        assert_refused(rows[index].id(from), line, words);
    }
}

#[test]
fn columns_are_found_by_synonym_or_by_option_and_never_by_luck() {
    let place = |text: &str, options: TableOptions| {
        let mut table = open(text, &options, &[])?;
        let from = table.place_columns("from")?;
        rows(&mut table)?[0].place(from)
    };
    let point = Place::point(-73.9, 40.7);
    for header in [
        "pickup_longitude,pickup_latitude",
        "Start Lng,Start Lat",
        "lon1,lat1",
        "from_x,from_y",
        "origin_lon,origin_lat",
    ] {
        assert_eq!(
            place(&format!("{header}\n-73.9,40.7\n"), TableOptions::new()).unwrap(),
            point,
            "{header}"
        );
    }
    assert_eq!(
        place("origin,origin_lon,origin_lat\nHome,-73.9,40.7\n", TableOptions::new()).unwrap(),
        point
    );
    assert_eq!(place("from,to\n\"-73.9,40.7\",1\n", TableOptions::new()).unwrap(), point);
    assert_eq!(
        place("from_edge,from_fraction\n17,0.25\n", TableOptions::new()).unwrap(),
        Place::on_edge(17, 0.25)
    );
    let named = || TableOptions::new().column("from_lon", "p").column("from_lat", "Q");
    assert_eq!(place("Trips\nfrom,p,q\n1,-73.9,40.7\n", named()).unwrap(), point);
    assert_refused(place("from,p\n1,2\n", named()), 1, "no column \"Q\"");
    assert_refused(place("origin,start\n1,2\n", TableOptions::new()), 1, "could both be");
    assert_refused(place("1,2\nfrom,to\n3,4\n", TableOptions::new()), 1, "row of data");
    assert_refused(place("1,2\n3,4\n", TableOptions::new()), 1, "begins with numbers");
    assert_eq!(
        place("from,to\n1,2\n", TableOptions::new().column("form", "to")).unwrap_err().kind(),
        ErrorKind::Unsupported
    );
}

#[test]
fn a_table_may_lack_its_header() {
    for text in
        ["11,12,30.5\n12,13,0,1.5,note\n", "11;12;30,5\n12;13;0\n", "11 12  30.5\n12 13 0\n"]
    {
        let mut table =
            open(text, &TableOptions::new(), &["from_osm_node", "to_osm_node", "speed"]).unwrap();
        let speed = table.require("speed").unwrap();
        let speeds: Vec<_> = rows(&mut table)
            .unwrap()
            .iter()
            .map(|row| (row.line(), row.number(speed).unwrap()))
            .collect();
        assert_eq!((table.has_header(), speeds), (false, vec![(1, 30.5), (2, 0.0)]), "{text}");
    }
    assert!(open("edge,cost\n1,2\n", &TableOptions::new(), &["a", "b"]).unwrap().has_header());
}

#[test]
fn limits_are_enforced() {
    let refusal = |bytes: &[u8]| {
        open(bytes, &TableOptions::new(), &[]).and_then(|mut table| rows(&mut table)).unwrap_err()
    };
    for filler in ["x".repeat(5 << 20), ",".repeat(70_000)] {
        let error = refusal(format!("from,to\n1,2\n{filler}\n").as_bytes());
        assert_eq!((error.kind(), error.line()), (ErrorKind::Limit, Some(3)));
    }
    let blank = gzip(format!("{}\n", " ".repeat(1 << 20)).as_bytes());
    let error = refusal(&[gzip(b"from,to\n"), blank.repeat(4000)].concat());
    assert!(error.kind() == ErrorKind::Limit && error.message().contains("unpacks"), "{error}");
    assert!(refusal(b"PK\x03\x04").message().contains("save the sheet as CSV"));
    assert!(refusal(b" \n").message().contains("empty"));
}

/// The files are long enough for records and characters to straddle the reader's buffers.
#[test]
fn random_cells_come_back_as_they_were_written() {
    for seed in 0..8 {
        let mut rng = Rng::with_seed(seed);
        let separator = rng.choice([",", ";", "\t"]).unwrap();
        let (mut text, mut line, mut expected) =
            (["id", "name", "note"].join(separator) + "\n", 2, Vec::new());
        for id in 0..12_000 {
            let pieces = ["a", "é", "路", " ", "\"", ",", ";", "\t", "\n", "-\r\n", "12"];
            let cell = |rng: &mut Rng| {
                (0..rng.usize(..9)).map(|_| rng.choice(pieces).unwrap()).collect::<String>()
            };
            let cells = vec![id.to_string(), cell(&mut rng), cell(&mut rng)];
            let write = |cell: &String| match cell.contains(['"', '\n'])
                || cell.contains(separator)
                || rng.bool()
            {
                true => format!("\"{}\"", cell.replace('"', "\"\"")),
                false => cell.clone(),
            };
            let record = cells.iter().map(write).collect::<Vec<_>>().join(separator);
            expected.push((line, cells));
            line += 1 + record.matches('\n').count() as u64;
            text.extend([&record, rng.choice(["\n", "\r\n", "\r"]).unwrap()]);
        }
        let bytes = if rng.bool() {
            text.into_bytes()
        } else {
            text.encode_utf16().flat_map(u16::to_le_bytes).collect()
        };
        let found = rows(&mut open(bytes, &TableOptions::new(), &[]).unwrap()).unwrap();
        assert_eq!(found.len(), expected.len(), "seed {seed}");
        for (row, expected) in found.iter().zip(expected) {
            assert_eq!(
                (row.line(), row.cells().map(String::from).collect()),
                expected,
                "seed {seed}"
            );
        }
    }
}

#[test]
fn dates_are_read_in_every_form_that_their_column_leaves_unambiguous() {
    let first = |heading: &str, cells: &[&str]| {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        writeln!(file, "id;{heading}\n1;{}", cells.join("\n2;")).unwrap();
        let mut table = Table::open(file.path(), &TableOptions::new())?;
        let times = table.departure_column(wayfile::import::RowTimes::Named)?.unwrap();
        Ok::<_, wayfile::Error>(rows(&mut table)?[0].time(&times)?.unwrap().to_string())
    };
    for cells in [
        &["2026-03-04 20:30"][..],
        &["2026/3/4 8:30 PM"],
        &["20260304 20:30:00"],
        &["04.03.2026 20:30"],
        &["4.3.26 20:30"],
        &["4-Mar-26 20:30"],
        &["Wed, 4th March 2026 at 20:30"],
        &["March 4, 2026 8:30 pm"],
        &["3/4/2026 20:30", "3/14/2026 1:00"],
        &["3/4/26 20:30", "3/14/26 1:00"],
        &["04/03/2026 20:30", "NA", "14/03/2026 01:00"],
        &[vec!["04-03-2026 20:30"; 20_000], vec!["31-03-2026 01:00"]].concat(),
    ] {
        assert_eq!(first("depart", cells).unwrap(), "2026-03-04T20:30:00", "{}", cells[0]);
    }
    assert_eq!(first("depart (dd/mm/yy)", &["04/03/26 20:30"]).unwrap(), "2026-03-04T20:30:00");
    assert_eq!(
        first("depart (UTC+1)", &["4 Mar 2026 20:30"]).unwrap(),
        "2026-03-04T20:30:00+01:00"
    );
    assert_eq!(first("depart", &["14/3/2026 20:30 UTC"]).unwrap(), "2026-03-14T20:30:00+00:00");
    for cells in [
        &["3/4/2026 20:30"][..],
        &["3/4/2026 20:30", "3/14/2026 1:00", "14/3/2026 1:00"],
        &["14/03/26 1:00"],
    ] {
        assert_refused(first("depart", cells), 2, "day and month");
    }
    assert_refused(first("depart", &["31.02.2026 20:30"]), 2, "exists");
    assert_refused(first("depart (UTC)", &["20:30"]), 2, "time zone");
}
