//! Files that are damaged, too large in some part, or not a plain extract.

use wayfile::ErrorKind;
use wayfile::Profile::Car;

use super::map::{Built, Map, random_town, refusal};
use super::pbf_writer::{self, Message, Style, frame, header};

fn in_root(content: &str) -> String {
    format!("<?xml version='1.0'?>\n<osm version='0.6'>\n{content}\n</osm>")
}

#[test]
fn xml_faults_name_their_line_and_cause() {
    for (content, cause) in [
        ("<node id='1' lon='1' lat='91'/>", "node 1 is not on the Earth"),
        ("<node id='1' lon='1,5' lat='1'/>", "the lon \"1,5\" is not a number"),
        ("<node id='1' lon='NaN' lat='1'/>", "is not a number"),
        ("<node id='1' lon='1'/>", "`lat` is missing"),
        ("<node id='1' id='2'/>", "given twice"),
        ("<node id='9223372036854775808'/>", "not a 64-bit integer"),
        ("<node id='1' visible='false'/>", "history file"),
        ("<action type='create'/>", "change file"),
        ("<way id='1'><tag k='name' v='&own;'/></way>", "malformed"),
        ("<way id='1'></node>", "malformed"),
        ("<folder><way id='1'/></folder>", "<way> does not belong here"),
        ("<remark>runtime error: Query timed out</remark>", "the download is incomplete"),
        ("</osm><osm version='0.6'>", "more follows the end"),
        (&"<a>".repeat(40), "nested more than 32"),
        (&format!("<node id='1' user='{}'/>", "x".repeat(2 << 20)), "longer than 1 MiB"),
        (&format!("<way id='1'>{}", "<nd ref='1'/>".repeat(100_001)), "more than 100000"),
        (
            &format!(
                "<way id='1'>{}",
                format!("<tag k='' v='{}'/>", "x".repeat(1 << 19)).repeat(9)
            ),
            "4 MiB",
        ),
    ] {
        let message = refusal(in_root(content));
        assert!(message.contains("line 3: ") && message.contains(cause), "{cause}: {message}");
    }
}

#[test]
fn pbf_faults_are_named() {
    let data = |blob| [header("DenseNodes"), frame("OSMData", blob)].concat();
    let bomb = pbf_writer::deflated(&vec![0; 1 << 20]);
    for (bytes, cause) in [
        (header("HistoricalInformation"), "history file"),
        (header("Teleports"), "PBF feature \"Teleports\""),
        (data(Message::default().number(2, 9).bytes(6, b"any")), "LZ4"),
        (data(Message::default().number(2, 9).bytes(7, b"any")), "Zstandard"),
        (data(Message::default().number(2, 1 << 40).bytes(3, &bomb)), "PBF allows 33554432"),
        (
            data(Message::default().number(2, 100).bytes(3, &bomb)),
            "does not decompress to its size",
        ),
        ([header("DenseNodes"), vec![0xff; 8]].concat(), "PBF allows 65536"),
        ([header("DenseNodes"), frame("OSMDbta", Message::default())].concat(), "wrong type"),
        ([header("DenseNodes"), frame("Index", Message::default())].concat(), "holds no roads"),
    ] {
        let message = refusal(bytes);
        assert!(message.contains(cause), "{cause}: {message}");
    }
}

#[test]
fn a_file_cut_anywhere_but_between_blocks_is_refused() {
    let map = Map::row(3).street(1, &[1, 2]).street(2, &[2, 3]);
    let xml = map.xml();
    (0..xml.trim_end().len()).for_each(|length| drop(refusal(&xml.as_bytes()[..length])));
    let blocks = pbf_writer::blocks(&map, Style { compressed: true, ..Style::default() });
    let (pbf, header_length) = (blocks.concat(), blocks[0].len());
    for length in header_length + 1..pbf.len() {
        assert!(refusal(&pbf[..length]).contains("cut short"), "{length}");
    }
}

#[test]
fn mangled_files_are_read_or_refused() {
    let (mut read, mut refused) = (0, 0);
    for seed in 0..1200 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let map = random_town(&mut rng, 5);
        let style = Style {
            dense: rng.bool(),
            compressed: seed % 9 == 1,
            locations_on_ways: rng.bool(),
            rescaled: rng.bool(),
        };
        let mut bytes = if seed % 3 == 0 {
            map.xml().into_bytes()
        } else {
            pbf_writer::blocks(&map, style).concat()
        };
        for _ in 0..rng.usize(1..4) {
            let (at, other) = (rng.usize(..bytes.len() - 12), rng.usize(..bytes.len() - 12));
            match rng.u8(..8) {
                0 => drop(bytes.remove(at)),
                1 => bytes[at..at + 9].fill(0xff),
                2 => bytes.copy_within(other..other + rng.usize(..12), at),
                3 => bytes[at] = rng.u8(..),
                _ => bytes[at] ^= 1 << rng.u8(..8),
            }
        }
        match Built::from_bytes(&bytes, Car) {
            Ok(built) => {
                assert!(built.database.check().unwrap().is_empty(), "seed {seed}");
                read += 1;
            }
            Err(error) => {
                let blames_input = matches!(
                    error.kind(),
                    ErrorKind::Input | ErrorKind::Limit | ErrorKind::Unsupported
                );
                assert!(blames_input && error.file().is_some(), "seed {seed}: {error:?}");
                refused += 1;
            }
        }
    }
    assert!(read > 30 && refused > 300, "{read} read, {refused} refused");
}
