//! `batch` with tables as people save them.

use std::path::Path;

use tempfile::TempDir;

use crate::{data, run};

fn town(pairs: &[u8]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("edges.csv", "Nr;Von;Nach;Meter\n1;a;b;1.000\n2;b;=c;1.500\n3;a;=c;4.000\n".as_bytes()),
        ("nodes.csv", b"id;x;y\na;-73,99;40,7\nb;-73,98;40,7\n=c;-73,98;40,71\n"),
        ("turns.csv", b"path\n1 2\n"),
        ("pairs.csv", pairs),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let build = "build edges.csv -o db --nodes nodes.csv --restrictions turns.csv --coordinates geographic --columns id=Nr,source=Von,target=Nach,cost=Meter";
    let (status, _, message) = run(&folder, build);
    assert!(
        status == 2 && message.contains("edges.csv, line 2") && message.contains("--decimal comma"),
        "{message}"
    );
    assert_eq!(run(&folder, &format!("{build} --decimal comma")).0, 0);
    folder
}

#[test]
fn batch_echoes_its_rows_and_passes_bad_ones() {
    let folder = town(b"Trips\r\nOrigin;Destination;Note\r\na;b;caf\xe9 cr\xe8me\r\na;=c;-1,5\r\n;b;@x\r\nb;a;\r\na\r\nb;=c;\r\n");
    let (status, table, notes) = run(&folder, "batch db pairs.csv");
    let expected = [
        "Origin,Destination,Note,cost,status",
        "a,b,café crème,1000,ok",
        "a,'=c,\"-1,5\",4000,ok",
        ",b,'@x,,\"the cell in column \"\"Origin\"\" is empty\"",
        "b,a,,,no_route",
        "a,,,,the row has only 1 of the table's 3 cells",
        "b,'=c,,1500,ok",
    ];
    assert_eq!((status, table.lines().collect()), (0, expected.to_vec()));
    assert!(notes.contains("windows-1252"), "{notes}");
    let (status, same, notes) = run(&folder, "batch db pairs.csv --encoding latin1");
    assert_eq!((status, same, notes.contains("windows-1252")), (0, table, false));
    assert!(notes.ends_with("note: 2 of 6 rows could not be answered; the status says why\n"));
}

#[test]
fn batch_takes_coordinates_and_spares_its_inputs() {
    let folder = town(b"p,q,to\n-73.985,40.7,b\n");
    assert_eq!(run(&folder, "batch db pairs.csv").0, 2);
    let batch = "batch db pairs.csv --columns from_lon=p,from_lat=q";
    for input in ["db", "./pairs.csv"] {
        assert!(run(&folder, &format!("{batch} -o {input}")).2.contains("overwrite an input"));
    }
    assert_eq!(
        run(&folder, batch).1,
        "p,q,to,cost,status,from_snap_distance,to_snap_distance\n-73.985,40.7,b,500,ok,0,\n"
    );
}

#[test]
fn batch_reads_the_taxi_files_as_they_are() {
    let Some(data) = data::shared("") else { return };
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(&data, folder.path().join("data")).unwrap();
    assert_eq!(
        run(&folder, "build data/manhattan/edges.csv --nodes data/manhattan/nodes.csv -o db").0,
        0
    );
    let (mut trips, mut answered, mut at_zero) = (0, 0, 0);
    for file in ["taxi-2009-2015.csv.gz", "taxi-2014.csv.gz"] {
        let (status, table, _) =
            run(&folder, &format!("batch db {}", Path::new("data/new-york").join(file).display()));
        assert_eq!(status, 0);
        let mut reader = csv::Reader::from_reader(table.as_bytes());
        let longitude =
            reader.headers().unwrap().iter().position(|name| name == "pickup_longitude").unwrap();
        for row in reader.records().map(Result::unwrap) {
            let is_ok = row.iter().any(|cell| cell == "ok");
            (trips, answered) = (trips + 1, answered + usize::from(is_ok));
            if row[longitude].parse() == Ok(0.0) {
                at_zero += 1;
                assert!(!is_ok, "{row:?}");
            }
        }
    }
    assert!(trips == 18_305 && answered > 16_000 && at_zero > 100, "{trips} {answered} {at_zero}");
}
